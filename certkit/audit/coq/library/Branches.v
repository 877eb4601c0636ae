(** Every branch of an honest run is the zero branch, under the frame that the client tracks. *)

From Certkit Require Export Vertices Layers.

(** * One vertex *)

Definition hop_matrix (t d : R) (outcome : bool) : matrix := fun i j =>
  (root_half * if_set i (exp_i t) * sign (j && i) * if_set j (sign outcome * exp_i (- d)))%C.

Definition zero_matrix (a : R) : matrix := fun i j =>
  (root_half * sign (j && i) * if_set j (exp_i (- a)))%C.

Lemma hop_meaning q t d s psi :
  hop q t d s psi = on q (fun i j => root_half * hop_matrix t d s i j)%C psi.
Proof.
  extensionality b. unfold hop, on, hop_matrix. rewrite !real_sign. fold root_half. fold one.
  destruct (b q); cbn [andb if_set sign]; ring.
Qed.

Lemma zero_meaning q a psi :
  run [Phase q (Minus a); Hadamard q] psi = on q (zero_matrix (radians a)) psi.
Proof.
  extensionality b. cbn [run act radians]. unfold hadamard, phase_on, on, zero_matrix.
  cbn [forallb]. rewrite !set_here, real_sign. fold root_half.
  destruct (b q); cbn [andb if_set sign]; ring.
Qed.

Lemma hop_past_frame x z r s a t t' d :
  (exp_i (- d) * exp_i t = sign r * if x : bool then exp_i a else exp_i (- a))%C ->
  alike_matrices (times (hop_matrix t' d s) (cover x z t))
                 (times (cover (xorb z (xorb s r)) x t') (zero_matrix a)).
Proof.
  intros adapted. pose proof (exp_i_undone a) as undone.
  exists (if_set x (sign z * exp_i a)); split.
  - destruct x; cbn [if_set]; rewrite ?modulus_mul, ?modulus_sign, ?modulus_exp_i, ?modulus_one;
    ring.
  - unfold times, hop_matrix, cover, zero_matrix.
    destruct x, z, r, s; cbn [sign] in adapted; intros [] [];
      cbn [xorb eqb andb negb if_set sign]; ring [adapted undone].
Qed.

Lemma announced_meaning (n own shift : Z) (x r : bool) : (0 < n)%Z -> Z.even n = true ->
  let turn k := radians (Turns k n) in
  (exp_i (- turn (((if x then - own else own) + shift + bit r * (n / 2)) mod n)%Z)
    * exp_i (turn shift) =
   sign r * if x then exp_i (turn own) else exp_i (- turn own))%C.
Proof.
  intros positive [half whole]%Z.even_spec turn.
  replace (n / 2)%Z with half by (subst n; now rewrite Z.mul_comm, Z.div_mul).
  rewrite Z.mod_eq by lia. generalize (((if x then - own else own) + shift + bit r * half) / n)%Z.
  intro turns. assert (IZR half <> 0%R) by (apply not_0_IZR; lia).
  transitivity (exp_i (2 * (IZR (turns - bit r) * PI)) * exp_i (if r then PI else 0) *
                exp_i (if x then turn own else - turn own))%C.
  - rewrite <- !exp_i_add; f_equal. unfold turn; cbn [radians]. subst n.
    destruct x, r; cbn [bit];
      repeat (rewrite minus_IZR || rewrite plus_IZR || rewrite mult_IZR || rewrite opp_IZR);
        now field.
  - rewrite exp_i_whole_turns. destruct x, r; rewrite ?exp_i_half_turn, ?exp_i_0; cbn [sign]; ring.
Qed.

(** * One column *)

Lemma layer_scaled c m n psi :
  layer (fun q i j => real c * m q i j)%C n psi = scale (real (c ^ n)) (layer m n psi).
Proof.
  induction n; [symmetry; apply scale_one|]. cbn [layer].
  rewrite IHn, (on_scaled n (real c) _ (m n)), (over_scale (on n (m n))), scale_scale by easy.
  f_equal; parts; ring.
Qed.

Lemma rungs_linear uppers : Linear (run (map (fun row => Sign [row; S row]) uppers)).
Proof.
  induction uppers as [|u rest IH]; [apply linear_identity|].
  apply (linear_composition (run (map _ rest)) (phase_on [u; S u] PI)); [exact IH|].
  split; intros; pointwise; rewrite !rung_meaning; ring.
Qed.

Definition under (f : pauli_frame) := covered (x_bit f) (z_bit f).

Lemma rungs_past_frame n t uppers : (forall u, In u uppers -> S u < n) -> forall f,
  let gates := map (fun row => Sign [row; S row]) uppers in
  (fun psi => run gates (under f t n psi)) ==
  (fun psi => under (fold_left past_rung uppers f) t n (run gates psi)).
Proof.
  induction uppers as [|u rest IH]; [reflexivity|]. intros inside f. cbn [map run act fold_left].
  assert (S u < n) by (apply inside; now left).
  destruct (rung_past_frame (x_bit f) (z_bit f) t n u (S u)) as (c & unit & first); [lia | lia |].
  destruct (IH (fun v H => inside v (or_intror H)) (past_rung f u)) as (d & unit' & others).
  exists (c * d)%C; split; [rewrite modulus_mul, unit, unit'; ring|]. intro psi.
  unfold under at 1. rewrite first, (@over_scale _ (rungs_linear rest)), <- scale_scale.
  f_equal. apply others.
Qed.

Lemma nth_of_map (f : nat -> bool) n q : q < n -> nth q (map f (seq 0 n)) false = f q.
Proof.
  intros. rewrite (nth_indep _ false (f 0)), map_nth, seq_nth by now rewrite ?map_length,
    ?seq_length.
  reflexivity.
Qed.

(** * The whole run *)

Section Branch.
  Variables (p : pattern) (secret : table pad) (reported : table bool).
  Hypothesis well_formed : is_well_formed p = true.

  Let own row column := steps p (nth column (nth row (angles p) []) 0%Z).
  Let thetas column row := radians (steps p (theta (secret row column))).
  Let measures column :=
    flat_map (fun row => [Phase row (Minus (own row column)); Hadamard row]) (seq 0 (rows p)).

  Fixpoint ideal (column : nat) (psi : state) : state :=
    run (rungs (rows p) (in_brickwork p column))
      match column with O => psi | S previous => run (measures previous) (ideal previous psi) end.

  Lemma ideal_is_the_zero_branch psi : run (zero_branch p) psi = ideal (last_column p) psi.
  Proof.
    apply andb_prop in well_formed as [[positive%Nat.ltb_lt _]%andb_prop _].
    unfold zero_branch, window, last_column. destruct (columns p) as [|last]; [lia|].
    replace (S last - 1) with last by lia. set (gates := fun column : nat => _ ++ _).
    assert (so_far : forall c, c <= last ->
      run (rungs (rows p) (in_brickwork p c)) (run (flat_map gates (seq 0 c)) psi) = ideal c psi).
    { induction c; [easy|]. intros. cbn [ideal]. rewrite <- IHc by lia.
      rewrite seq_S, flat_map_app. cbn [flat_map Nat.add]. unfold gates at 2.
      destruct (Nat.eqb_spec (S c) (S last)); [lia|]. now rewrite app_nil_r, !run_app. }
    rewrite <- so_far, seq_S, flat_map_app by lia. cbn [flat_map Nat.add]. unfold gates at 2.
    now rewrite Nat.eqb_refl, !app_nil_r, run_app.
  Qed.

  Lemma hidden_meaning x z column :
    hidden p secret x z column == covered x z (thetas column) (rows p).
  Proof.
    unfold hidden, all_rows. etransitivity.
    - apply alike_if_equal; intro psi. rewrite run_app, phases_meaning, frame_meaning. reflexivity.
    - apply covered_twice. intros q inside. rewrite !nth_of_map by easy. now destruct (x q), (z q).
  Qed.

  Lemma served_meaning column : exists c, squared_modulus c = 1%R /\ forall psi,
    served p secret reported column psi =
    scale (c * real ((/ sqrt 2) ^ (rows p * column)))
      (under (tracked p secret reported column) (thetas column) (rows p) (ideal column psi)).
  Proof.
    destruct (well_formed_meaning p well_formed) as (_ & positive & even).
    induction column as [|previous (c & unit & IH)]; cbn [served tracked ideal].
    - set (f := Build_pauli_frame _ _).
      destruct (hidden_meaning (input_flips secret) (fun _ => false) 0) as (c & unit & hiding).
      destruct (rungs_past_frame _ (thetas 0) _ (among_upper_rows p 0) f)
        as (d & unit' & past).
      exists (c * d)%C; split; [rewrite modulus_mul, unit, unit'; ring|]. intro psi. unfold rungs.
      fold (upper_rows p 0).
      rewrite hiding, (@over_scale _ (rungs_linear _)). change (covered _ _) with (under f).
      rewrite past, scale_scale, Nat.mul_0_r. f_equal; parts; ring.
    - set (f := Build_pauli_frame _ _). set (before := tracked p secret reported previous) in *.
      set (hops := fun row => hop_matrix (thetas (S previous) row)
        (radians (steps p (announced p secret reported row previous))) (reported row previous)).
      assert (measured : (fun psi => layer hops (rows p) (under before (thetas previous) (rows p)
        psi)) ==
                         (fun psi => under f (thetas (S previous)) (rows p)
                           (run (measures previous) psi))).
      { unfold under, covered. rewrite (alike_if_equal _ _ (layer_layer _ _ _)). symmetry.
      etransitivity.
        - apply alike_if_equal; intro psi. unfold measures.
          rewrite (gates_by_row _ _ _ _ (fun q => zero_meaning q (own q previous))).
          apply layer_layer.
        - symmetry. apply layer_alike; intros row _. apply hop_past_frame.
          now apply announced_meaning. }
      destruct measured as (d & unit' & measured).
      destruct (rungs_past_frame _ (thetas (S previous))
        _ (among_upper_rows p (S previous)) f)
        as (e & unit'' & past).
      exists (c * d * e)%C; split; [rewrite !modulus_mul, unit, unit', unit''; ring|]. intro psi.
      unfold all_rows, rungs. fold (upper_rows p (S previous)).
      rewrite (rows_in_turn (fun row => hop row _ _ _) (fun row i j => root_half * hops row i j)%C)
        by (intros; apply hop_meaning).
      unfold root_half. rewrite layer_scaled, IH, (over_scale (layer hops _)), measured.
      rewrite !(@over_scale _ (rungs_linear _)), past, !scale_scale, Nat.mul_succ_r, pow_add.
      f_equal; parts; ring.
  Qed.

  Lemma right_branch circuit : implements p circuit -> is_right_branch p secret reported circuit.
  Proof.
    intros (c & unit & zero)%alike_is_the_statements.
    destruct (served_meaning (last_column p)) as (d & unit' & serving).
    set (f := tracked p secret reported (last_column p)) in *.
    set (x := output_x p secret reported). set (z := output_z p secret reported).
    destruct (covered_twice (x_bit f) (z_bit f) (thetas (last_column p))
      (fun q => nth q (frame_x p) false)
      (fun q => nth q (frame_z p) false) x z (rows p)) as (e & unit'' & frames); [easy|].
    assert (whole : forall psi,
      served p secret reported (last_column p) (place (layout_input p) psi) =
      scale (d * c * e * real (branch_amplitude p)) (covered x z (thetas (last_column p)) (rows p)
        (place (layout_output p) (run (opening p ++ circuit) psi)))).
    { intro psi. rewrite serving, <- ideal_is_the_zero_branch, zero, frame_meaning. unfold under.
      rewrite (@over_scale (covered _ _ _ _) (layer_linear _ _)), frames, !scale_scale.
      f_equal. unfold branch_amplitude. ring. }
    split.
    - pose proof (hidden_meaning x z (last_column p)) as hiding. symmetry in hiding.
      destruct hiding as (g & unit''' & hiding).
      exists (d * c * e * g)%C; split; [rewrite !modulus_mul, unit, unit', unit'', unit'''; ring|].
      intros psi b. rewrite whole, hiding. unfold scale. fold x z. ring.
    - intros psi read. rewrite whole. unfold scale. rewrite covered_meaning, !modulus_mul.
      rewrite modulus_cover_phase, unit, unit', unit''.
      change (shifted x (rows p) read) with (decoded p secret reported read).
      unfold squared_modulus at 1; simpl; ring.
  Qed.
End Branch.

Theorem every_branch_closes : branches_close.
Proof. intros p circuit well_formed zero secret reported. now apply right_branch. Qed.
