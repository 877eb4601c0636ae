(** A test fails exactly when a flipped report is one that it checks. *)

From Certkit Require Export Twirl.

Section Traps.
  Variable p : pattern.
  Hypothesis well_formed : is_well_formed p = true.
  Let vs := vertices p.
  Let all := bit_tables vs.
  Let distinct : NoDup vs := vertices_distinct p.

  Definition is_checked (colour : bool) (v : vertex) : bool :=
    eqb (is_output p v) (value_at (dummies colour) v).
  Definition is_caught (colour : bool) (y : table bool) : bool :=
    existsb (fun v => is_checked colour v && value_at y v) vs.

  Lemma existsb_ext {A} (l : list A) f g : (forall a, In a l -> f a = g a) ->
    existsb f l = existsb g l.
  Proof. induction l; [easy|]. simpl; intros H. rewrite H, IHl; auto. Qed.

  Lemma existsb_none {A} (l : list A) f a : existsb f l = false -> In a l -> f a = false.
  Proof.
    intros none%not_true_iff_false among. apply not_true_is_false; intro.
    apply none, existsb_exists; eauto.
  Qed.

  Lemma test_fails_meaning colour secret reported :
    test_fails p colour secret reported =
    is_caught colour (unpadded p (Test (dummies colour)) reported secret).
  Proof.
    apply existsb_ext; intros v inside. unfold unpadded, is_checked, moving.
    rewrite tabulated_inside by easy. now destruct (is_output p v), (value_at (dummies colour) v).
  Qed.

  (** Each vertex is checked by one of the two colours. *)
  Lemma uncaught_is_blank e : In e all -> is_caught false e = false -> is_caught true e = false ->
    e = blank.
  Proof.
    intros among first second.
    apply (tables_agree both vs blank _ _ distinct among (blank_among p)).
    intros v inside. apply (fun H => existsb_none _ _ v H inside) in first, second.
    revert first second. unfold is_checked, dummies, value_at.
    now destruct (is_output p v), (Nat.odd _), (e _ _).
  Qed.

  Lemma blank_is_not_caught colour : is_caught colour blank = false.
  Proof. apply not_true_is_false. now intros (v & _ & [_ ?]%andb_prop)%existsb_exists. Qed.

  Open Scope C_scope.

  Lemma plain_chances_add_up kind : sum all (fun y => squared_modulus (plain_amplitude p kind y)) =
    1%R.
  Proof.
    pose (qubits u := multiplied vs (fun v => plain_qubit p kind v (value_at u v))).
    transitivity (sum all (fun y =>
      squared_modulus (reflected vs (reading p) (fun u => edge_sign p u * qubits u) y))).
    { apply sum_ext; intros y _. f_equal. apply added_ext; intros u _.
      unfold entry, qubits. rewrite multiplied_mul. fold vs. ring. }
    unfold all.
    rewrite (parseval _ distinct _ (reading_real p) (reading_symmetric p) (reading_orthogonal p)).
    pose (own v b := plain_qubit p kind v b * conjugate (plain_qubit p kind v b)).
    transitivity (re (added all (fun u => multiplied vs (fun v => own v (value_at u v))))).
    { apply sum_ext; intros u _. unfold own, edge_sign.
      rewrite modulus_mul, modulus_sign, multiplied_mul, <- multiplied_conjugate.
      unfold squared_modulus, qubits; simpl; ring. }
    unfold all. rewrite sum_of_products, multiplied_ones; [easy | | easy]. intros v _.
    unfold own, plain_qubit, prepared. pose proof root_two_squared.
    destruct (value_at _ v); parts; rewrite ?inverse_root_two; field_simplify; try lra.
    pose proof (sin_squared (- radians (steps p (own_steps p kind v)))) as unit. simpl in unit. nra.
  Qed.

  (** An X on a trap meets only dummies, and so it is measured with certainty. *)
  Lemma traps_are_certain colour v y : In v vs -> is_output p v = false ->
    value_at (dummies colour) v = false -> value_at y v = true ->
    plain_amplitude p (Test (dummies colour)) y = zero.
  Proof.
    intros inside measured trap wrong. set (x := put v true blank).
    assert (only_v : forall w, value_at x w = same w v)
      by (intro w; unfold x; rewrite value_put; now destruct (same w v)).
    assert (apart : forall w u, value_at (dummies colour) w = negb (value_at (dummies colour) u) ->
      forall t, value_at (dummies colour) t = false -> same t w && same u v = false).
    { intros w u other t also. destruct (same_spec t w), (same_spec u v); try easy. subst.
      now rewrite trap, also in other. }
    assert (negated : plain_amplitude p (Test (dummies colour)) y =
                      opp one * plain_amplitude p (Test (dummies colour)) y).
    { unfold plain_amplitude. rewrite (graph_sum_toggled p well_formed x) at 1.
      2: { apply among_bit_tables; [easy|]. intros w away. rewrite only_v.
           destruct (same_spec w v); now subst. }
      rewrite (graph_sum_scaled p (fun w => sign (same w v && true)) _
        (fun w b => reading p w (value_at y w) b * plain_qubit p (Test (dummies colour)) w b)).
      - rewrite (one_vertex_sign p v (fun _ => true)) by easy. unfold edge_sign.
        rewrite parity_none; [cbn [sign]; ring|].
        intros [a b] other%(colours_alternate p well_formed colour).
        rewrite !only_v. destruct (same_spec a v), (same_spec b v); try easy. subst.
        now rewrite trap in other.
      - intros w b _. unfold plain_qubit, prepared. cbn [is_in_basis own_steps].
        replace (- radians (steps p 0))%R with 0%R by (simpl; unfold Rdiv; ring).
        rewrite exp_i_0, only_v. destruct (value_at (dummies colour) w) eqn:dummy.
        + destruct (same_spec w v); [congruence|]. destruct b; cbn [xorb andb if_set sign]; ring.
        + unfold around. rewrite parity_none.
          * unfold reading, walsh. destruct (same_spec w v); [subst; rewrite measured, wrong|];
              destruct b; cbn [xorb andb if_set sign]; ring.
          * intros [a c] other%(colours_alternate p well_formed colour).
            rewrite !only_v, !apart; try easy.
            now rewrite other, negb_involutive. }
    destruct (plain_amplitude _ _ _). injection negated as ? ?. parts; lra.
  Qed.

  Lemma honest_tests_pass colour y : is_caught colour y = true ->
    plain_amplitude p (Test (dummies colour)) y = zero.
  Proof.
    intros (v & inside & [checked%eqb_prop wrong]%andb_prop)%existsb_exists.
    destruct (is_output p v) eqn:output; [|now apply (traps_are_certain colour v)].
    apply added_zero; intros u _. rewrite (multiplied_zero _ _ v inside); [ring|].
    unfold reading, plain_qubit, prepared. cbn [is_in_basis]. rewrite output, wrong, <- checked.
    destruct (value_at u v); cbn [eqb]; ring.
  Qed.

  Close Scope C_scope.

  Theorem effect_on_a_test colour e (G : bool -> R) : In e all ->
    effect p (Test (dummies colour)) e (fun y => G (is_caught colour y)) = G (is_caught colour e).
  Proof.
    intros among. rewrite <- (Rmult_1_r (G (is_caught colour e))).
    rewrite <- (plain_chances_add_up (Test (dummies colour))). unfold all.
    rewrite <- (sum_toggled vs distinct e _ among), <- sum_scaled. apply sum_ext; intros y _.
    cbn [revealed]. destruct (is_caught colour (toggled e y)) eqn:caught.
    - rewrite honest_tests_pass by easy. unfold zero; rewrite modulus_real; ring.
    - do 2 f_equal. apply existsb_ext; intros v inside.
      apply (existsb_none _ _ v) in caught; [|easy].
      cbv beta in caught. rewrite value_toggled in caught.
      now destruct (is_checked colour v), (value_at y v), (value_at e v).
  Qed.
End Traps.
