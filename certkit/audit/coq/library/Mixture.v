(** A server of a whole run is a mixture of honest ones that flip their reports, with weights that
    do not depend on the order of the rounds. *)

From Certkit Require Export Traps Shots Counting.

Section Mixture.
  Variables (p : pattern) (is_wrong : bits -> bool).
  Hypothesis well_formed : is_well_formed p = true.
  Let vs := vertices p.
  Let all := bit_tables vs.
  Let distinct : NoDup vs := vertices_distinct p.

  Open Scope R_scope.

  (** * One round *)

  Definition kind_of (is_test colour : bool) : round :=
    if is_test then Test (dummies colour) else Computation.
  Definition is_spoilt (is_test colour : bool) (y : table bool) : bool :=
    if is_test then is_caught p colour y else gives_wrong p is_wrong y.

  (** The chance that flipping the reports by e spoils a round. *)
  Definition spoiling (is_test : bool) (e : table bool) : R :=
    if is_test then mean both (fun colour => if is_caught p colour e then 1 else 0)
    else wrong_chance p is_wrong e.

  Lemma effect_on_a_shot e (G : bool -> R) : In e all ->
    effect p Computation e (fun y => G (gives_wrong p is_wrong y)) =
    spoiling false e * G true + (1 - spoiling false e) * G false.
  Proof.
    intros among. rewrite <- (shot_chances_add_up p well_formed e among) at 1.
    unfold spoiling, wrong_chance.
    transitivity ((G true - G false) * effect p Computation e (fun y =>
      if gives_wrong p is_wrong y then 1 else 0)
                  + G false * effect p Computation e (fun _ => 1)); [|ring].
    unfold effect. rewrite <- !sum_scaled, <- sum_plus. apply sum_ext; intros y _.
    destruct (gives_wrong _ _ _); ring.
  Qed.

  Lemma effect_on_a_round is_test e (G : bool -> R) : In e all ->
    mean both (fun colour =>
      effect p (kind_of is_test colour) e (fun y => G (is_spoilt is_test colour y))) =
    spoiling is_test e * G true + (1 - spoiling is_test e) * G false.
  Proof.
    intros among. destruct is_test; cbn [kind_of is_spoilt].
    - unfold spoiling, mean. rewrite !sum_both, !effect_on_a_test by easy.
      destruct (is_caught p false e), (is_caught p true e); simpl; field.
    - now rewrite mean_constant, effect_on_a_shot.
  Qed.

  Definition is_hit (e : table bool) : bool := is_caught p false e || is_caught p true e.

  Lemma every_flip_obeys error e : wrong_chance p is_wrong blank <= error -> In e all ->
    obeys spoiling is_hit error e.
  Proof.
    intros undisturbed among. assert (0 <= spoiling false e <= 1).
    { rewrite <- (shot_chances_add_up p well_formed e among) at 1.
      split; [apply sum_not_negative | apply sum_le]; intros y _;
        pose proof (modulus_not_negative
          (plain_amplitude p Computation (toggled e (revealed p Computation y))));
        destruct (gives_wrong _ _ _); lra. }
    pose proof (uncaught_is_blank p e among) as unflipped.
    unfold obeys, is_hit, spoiling, mean in *. rewrite sum_both.
    destruct (is_caught p false e), (is_caught p true e); simpl; repeat split; try lra.
    now rewrite unflipped.
  Qed.

  (** * The weights *)

  (** A round's view, and the flips of its reports. *)
  Definition deviations : list (view * table bool) := list_prod (list_prod (every_heard p) all) all.

  Definition given (seen : view) (u : table bool) (K : run_functional) : run_functional :=
    fun views others => K (seen :: views) (u :: others).

  Fixpoint component (rounds : list (view * table bool)) (K : run_functional) : C :=
    match rounds with
    | [] => K [] []
    | (heard, reported, e) :: later =>
        coefficient p heard (fun u => component later (given (heard, reported) u K))
          (toggled reported e)
    end.

  Definition weight_of rounds (K : run_functional) : R :=
    share p ^ length rounds * squared_modulus (component rounds K).

  Lemma share_not_negative : 0 <= share p.
  Proof.
    unfold share, Rdiv. apply Rmult_le_pos; [apply pos_INR|].
    destruct (pos_INR (length (every_secret p))) as [positive | <-];
      [now apply Rlt_le, Rinv_0_lt_compat | rewrite Rinv_0; lra].
  Qed.

  Lemma weight_not_negative rounds K : 0 <= weight_of rounds K.
  Proof. apply Rmult_le_pos; [apply pow_le, share_not_negative | apply modulus_not_negative]. Qed.

  Lemma component_is_linear {A} (l : list A) (c : A -> C) rounds : forall K : A -> run_functional,
    component rounds (fun views others => added l (fun a => K a views others * c a)%C) =
    added l (fun a => component rounds (K a) * c a)%C.
  Proof.
    induction rounds as [|[[heard reported] e] later IH]; [easy|]. intro K. cbn [component].
    unfold coefficient, reflected.
    erewrite (added_ext l)
      by (intros; rewrite (Rmul_comm complex_ring); symmetry; apply added_scaled).
    rewrite added_swap. apply added_ext; intros u _. unfold given at 1.
    rewrite (IH (fun a views others => K a ((heard, reported) :: views) (u :: others))).
    set (turned := multiplied _ _). set (read := entry _ _ _ _).
    transitivity (read * edge_sign p u * turned *
      added l (fun a => component later (given (heard, reported) u (K a)) * c a))%C;
      [unfold given; ring|].
    rewrite <- added_scaled. apply added_ext; intros; ring.
  Qed.

  Lemma component_of_applied rounds seen K qubits :
    component rounds (fun views others =>
      applied (fun u => K (seen :: views) (u :: others)) qubits vs) =
    applied (fun u => component rounds (given seen u K)) qubits vs.
  Proof.
    rewrite applied_as_a_sum, <- (component_is_linear _ _ _ (fun u => given seen u K)) by easy.
    f_equal. extensionality views; extensionality others. now apply applied_as_a_sum.
  Qed.

  (** * The whole run *)

  Lemma chance_in_step is_test later K event :
    chance_in p is_wrong (is_test :: later) K event =
    mean both (fun colour => sum all (fun reported => mean (every_secret p) (fun secret =>
      let kind := kind_of is_test colour in
      chance_in p is_wrong later
        (fun views others => applied
           (fun u => K ((heard_with p kind reported secret, reported) :: views) (u :: others))
           (qubits_with p kind secret) vs)
        (after is_test (is_spoilt is_test colour (unpadded p kind reported secret)) event)))).
  Proof.
    cbn [chance_in]. apply mean_ext; intros colour _. rewrite mean_of_sums.
    apply sum_ext; intros reported among. apply mean_ext; intros secret _.
    destruct is_test; cbn [kind_of is_spoilt];
      [now rewrite <- test_fails_meaning | now rewrite <- shot_is_wrong_meaning].
  Qed.

  Theorem twirl_of_a_run order : forall K event,
    chance_in p is_wrong order K event =
    sum (sequences deviations (length order)) (fun rounds =>
      weight_of rounds K * independent spoiling order (map snd rounds) event).
  Proof.
    induction order as [|is_test later IH]; intros K event.
    { unfold weight_of, sum; simpl. destruct (event _ _); ring. }
    cbn [length]. rewrite chance_in_step, sum_sequences, sum_swap.
    set (rest := sequences deviations (length later)) in *.
    pose (G (rounds : list (view * table bool)) spoilt :=
      independent spoiling later (map snd rounds) (after is_test spoilt event)).
    transitivity (mean both (fun colour => sum rest (fun rounds => sum deviations (fun first =>
      weight_of (first :: rounds) K *
      effect p (kind_of is_test colour) (snd first) (fun y =>
        G rounds (is_spoilt is_test colour y)))))).
    - apply mean_ext; intros colour _. cbv zeta. set (kind := kind_of is_test colour).
      erewrite sum_ext by (intros; erewrite mean_ext by (intros; apply IH); apply mean_of_sums).
      rewrite sum_swap. apply sum_ext; intros rounds _. unfold deviations.
      rewrite !sum_pairs, (sum_swap (every_heard p)). apply sum_ext; intros reported among.
      pose proof (twirl p well_formed kind reported
        (fun heard u => component rounds (given (heard, reported) u K))
        (fun y => G rounds (is_spoilt is_test colour y)) among) as twirled.
      apply (f_equal (Rmult (share p ^ length rounds))) in twirled.
      rewrite <- mean_scaled, <- sum_scaled in twirled.
      etransitivity; [|etransitivity; [exact twirled|]].
      + apply mean_ext; intros secret _. unfold weight_of, G. rewrite component_of_applied. fold vs.
        ring.
      + apply sum_ext; intros heard _. rewrite <- sum_scaled. apply sum_ext; intros e _.
        unfold weight_of. cbn [length pow component snd]. ring.
    - rewrite mean_of_sums. apply sum_ext; intros rounds _. rewrite mean_of_sums.
      apply sum_ext; intros [seen e] [_ among]%in_prod_iff.
      rewrite mean_scaled. f_equal. exact (effect_on_a_round is_test e (G rounds) among).
  Qed.

  Corollary chance_as_a_mixture shots tests K event :
    chance p is_wrong shots tests K event =
    sum K (fun record => sum (sequences deviations (shots + tests)) (fun rounds =>
      weight_of rounds record *
      mean (orders shots tests) (fun order => independent spoiling order (map snd rounds) event))).
  Proof.
    unfold chance. rewrite mean_of_sums. apply sum_ext; intros record _.
    erewrite mean_ext by (intros order [size _]%among_orders; rewrite twirl_of_a_run, size;
      reflexivity).
    rewrite mean_of_sums. apply sum_ext; intros; apply mean_scaled.
  Qed.

  (** What bounds each way to flip the reports bounds every server. *)
  Corollary no_better_than_flipping shots tests K event bound :
    is_a_server p is_wrong shots tests K ->
    (forall flips, length flips = (shots + tests)%nat -> incl flips all ->
       mean (orders shots tests) (fun order => independent spoiling order flips event) <= bound) ->
    chance p is_wrong shots tests K event <= bound.
  Proof.
    intros whole bounded.
    rewrite <- (Rmult_1_r bound), <- whole, !chance_as_a_mixture, <- sum_scaled.
    apply sum_le; intros record _. rewrite <- sum_scaled.
    apply sum_le; intros rounds [size among]%among_sequences.
    rewrite (mean_ext _ (fun _ => independent _ _ _ (fun _ _ => true)) (fun _ => 1))
      by (intros; now apply independent_certainly).
    rewrite mean_constant, Rmult_1_r, (Rmult_comm bound) by apply some_order.
    apply Rmult_le_compat_l; [apply weight_not_negative|]. apply bounded; [now rewrite map_length|].
    now intros e ([seen e'] & <- & [_ ?]%among%in_prod_iff)%in_map_iff.
  Qed.

  Close Scope R_scope.
End Mixture.
