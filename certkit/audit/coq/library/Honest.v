(** The honest server is the mixture that flips nothing. So it is a server, and fails no test. *)

From Certkit Require Export Mixture.

Section Honest.
  Variables (p : pattern) (is_wrong : bits -> bool).
  Hypothesis well_formed : is_well_formed p = true.
  Let vs := vertices p.
  Let all := bit_tables vs.
  Let distinct : NoDup vs := vertices_distinct p.
  Let honest_functional : run_functional :=
    fun views basis => multiplied (combine views basis) (fun '(seen, u) => honest_round p seen u).

  Open Scope C_scope.

  Lemma honest_coefficient heard reported z t : In reported all -> In t all ->
    exists phase, squared_modulus phase = 1%R /\ forall delta : functional,
    (forall u, In u all -> u <> reported -> delta u = zero) -> delta reported = one ->
    coefficient p heard (fun u => z * honest_round p (heard, reported) u) t = z * phase * delta t.
  Proof.
    intros among also.
    pose (phase := multiplied vs (fun v =>
      if_set (is_output p v && value_at reported v) (exp_i (turn_of p heard v)))).
    exists phase; split; [apply multiplied_phases; intro; apply modulus_if_set|].
    intros delta elsewhere here.
    rewrite <-
      (reflected_twice vs distinct _ (reading_symmetric p) (reading_orthogonal p) delta t also).
    unfold coefficient, reflected at 1 2. rewrite <- added_scaled. apply added_ext; intros u _.
    unfold reflected.
    rewrite (added_only _ _ reported (bit_tables_distinct vs distinct) among), here
      by (intros; rewrite elsewhere by easy; ring).
    cbn [honest_round]. rewrite real_sign. fold (edge_sign p u) vs.
    set (measured := multiplied vs (fun v => if is_output p v then _ else _)).
    set (turned := multiplied vs (fun v => if_set (value_at u v) _)).
    assert (E : measured * turned = phase * entry vs (reading p) u reported).
    { unfold measured, turned, phase, entry. rewrite <- !multiplied_mul.
      apply multiplied_ext; intros v _.
      unfold reading, walsh, Rdiv. fold (turn_of p heard v).
      replace (real (_ * / sqrt 2)) with (root_half * sign (value_at u v && value_at reported v))
        by (rewrite <- real_sign; parts; ring).
      destruct (is_output p v), (value_at u v), (value_at reported v); cbn [eqb andb if_set sign];
        fold one zero; ring [(exp_i_undone (turn_of p heard v))]. }
    ring [E (edge_sign_twice p u)].
  Qed.

  Close Scope C_scope.
  Open Scope R_scope.

  Lemma honest_flips_nothing heard reported z (h : table bool -> R) : In reported all ->
    sum all (fun e => squared_modulus
      (coefficient p heard (fun u => z * honest_round p (heard, reported) u)%C
        (toggled reported e)) * h e) =
    squared_modulus z * h blank.
  Proof.
    intros among.
    pose (delta u :=
      multiplied vs (fun v => if eqb (value_at u v) (value_at reported v) then one else zero)).
    assert (here : delta reported = one) by (apply multiplied_ones; intros; now rewrite eqb_reflx).
    assert (elsewhere : forall u, In u all -> u <> reported -> delta u = zero).
    { intros u also (v & inside & differ)%(tables_differ vs distinct); try easy.
      apply (multiplied_zero _ _ v inside). now destruct (value_at u v), (value_at reported v). }
    rewrite (sum_ext _ _ (fun e =>
      squared_modulus z * squared_modulus (delta (toggled reported e)) * h e)).
    - rewrite (sum_only _ _ blank (bit_tables_distinct vs distinct) (blank_among p)).
      + replace (toggled reported blank) with reported
          by (apply by_values; intro; symmetry; apply xorb_false_l).
        rewrite here, modulus_one; ring.
      + intros e also flips.
        rewrite elsewhere; [unfold zero; rewrite modulus_real; ring | now apply toggled_among |].
        intros E%(f_equal (toggled reported)). rewrite toggled_twice in E. apply flips. rewrite E.
        apply by_values; intro; apply xorb_nilpotent.
    - intros e also.
      destruct (honest_coefficient heard reported z (toggled reported e)) as (phase & unit & E);
        [easy | now apply toggled_among |].
      rewrite (E delta), !modulus_mul, unit by easy. ring.
  Qed.

  Lemma shares_add_up : INR (length (every_heard p)) * INR (length all) * share p = 1.
  Proof.
    destruct (well_formed_meaning p well_formed) as (_ & positive & _).
    unfold share, every_secret, every_heard, all, bit_tables.
    rewrite !count_tables, count_pads, !Nat.pow_mul_l, !mult_INR. fold vs.
    change (length both) with 2%nat.
    field. split; apply not_0_INR, Nat.pow_nonzero; [easy|].
    unfold every_angle. rewrite map_length, seq_length. lia.
  Qed.

  Lemma honest_component later : forall heard reported u,
    component p later (given (heard, reported) u honest_functional) =
    (component p later honest_functional * honest_round p (heard, reported) u)%C.
  Proof.
    intros. set (z := honest_round p (heard, reported) u).
    transitivity (added [tt] (fun _ => component p later honest_functional * z)%C);
      [|rewrite added_cons, added_nil; ring].
    rewrite <- (component_is_linear p [tt] (fun _ => z) later (fun _ => honest_functional)).
    f_equal.
    extensionality views; extensionality others. unfold given, honest_functional. cbn [combine].
    rewrite multiplied_cons, added_cons, added_nil. fold z. ring.
  Qed.

  Lemma honest_weights n : forall h,
    sum (sequences (deviations p) n) (fun rounds =>
      weight_of p rounds honest_functional * h (map snd rounds)) =
    h (repeat blank n).
  Proof.
    induction n as [|n IH]; intro h; [unfold weight_of, sum, squared_modulus; simpl; ring|].
    rewrite sum_sequences, sum_swap. cbn [repeat].
    rewrite <- (IH (fun flips => h (blank :: flips))).
    apply sum_ext; intros later _. unfold deviations. rewrite !sum_pairs.
    set (goal := weight_of p later honest_functional * _).
    rewrite (sum_ext _ _ (fun _ => sum all (fun _ => share p * goal))).
    - rewrite !sum_constant. rewrite <- (Rmult_1_l goal) at 2. rewrite <- shares_add_up. ring.
    - intros heard _. apply sum_ext; intros reported among.
      transitivity (share p * share p ^ length later *
        (squared_modulus (component p later honest_functional) * h (blank :: map snd later)));
        [|unfold goal, weight_of; ring].
      rewrite <- (honest_flips_nothing heard reported _ (fun e => h (e :: map snd later)) among),
        <- sum_scaled.
      apply sum_ext; intros e _. unfold weight_of. cbn [length pow component map snd].
      rewrite (functional_extensionality _ _ (honest_component later heard reported)). ring.
  Qed.

  Lemma no_flips_no_failures order : forall n event, (forall wrong, event 0%nat wrong = true) ->
    independent (spoiling p is_wrong) order (repeat blank n) event = 1.
  Proof.
    induction order as [|is_test later IH]; intros [|n] event passing; cbn [repeat independent];
      try now rewrite passing.
    destruct is_test; [|rewrite !IH by (intro; apply passing); ring].
    rewrite (IH n (after true false event)) by apply passing.
    unfold spoiling at 1 3, mean. rewrite sum_both, !blank_is_not_caught. unfold Rdiv; ring.
  Qed.

  Lemma honest_chance shots tests event :
    chance p is_wrong shots tests (honest p) event =
    mean (orders shots tests) (fun order =>
      independent (spoiling p is_wrong) order (repeat blank (shots + tests)) event).
  Proof.
    rewrite chance_as_a_mixture by easy. unfold honest. fold honest_functional.
    rewrite sum_cons, (honest_weights _ (fun flips =>
      mean (orders shots tests) (fun order =>
        independent (spoiling p is_wrong) order flips event))).
    apply Rplus_0_r.
  Qed.

  Lemma honest_certainly shots tests event : (forall wrong, event 0%nat wrong = true) ->
    chance p is_wrong shots tests (honest p) event = 1.
  Proof.
    intros passing. rewrite honest_chance.
    erewrite mean_ext by (intros; now apply no_flips_no_failures). apply mean_constant, some_order.
  Qed.

  Close Scope R_scope.
End Honest.

Theorem the_honest_server_passes : honest_passes.
Proof. intros p is_wrong shots tests well_formed. split; now apply honest_certainly. Qed.

Theorem the_honest_server_computes : honest_runs_the_circuit.
Proof.
  intros p circuit is_wrong [well_formed permutation] implementing.
  rewrite honest_chance, <- undisturbed_shot by easy. change (orders 1 0) with [[false]].
  unfold mean, sum. simpl. field.
Qed.
