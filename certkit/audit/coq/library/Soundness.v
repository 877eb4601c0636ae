(** A figure that bounds every size of attack bounds every server. *)

From Certkit Require Export Honest Attacks.

Definition check_soundness (shots tests tolerated : N) (wrong whole allowed in_all : Z) : bool :=
  (0 <? shots)%N && (0 <=? wrong)%Z && (wrong <? whole)%Z && (0 <? in_all)%Z &&
  if (in_all <=? allowed)%Z then true
  else check_attacks (N.to_nat shots) (N.to_nat tests)
    (N.to_nat tolerated) wrong whole allowed in_all.

Open Scope R_scope.

Lemma independent_at_most_one {A} (spoiling : bool -> A -> R) is_hit error order :
  forall done event,
  Forall (obeys spoiling is_hit error) done -> independent spoiling order done event <= 1.
Proof.
  induction order as [|is_test later IH]; intros [|a rest] event obeying; cbn [independent];
    try (destruct (event _ _); lra).
  apply Forall_cons_iff in obeying as [(? & ? & _) others].
  pose proof (IH rest (after is_test true event) others).
  pose proof (IH rest (after is_test false event) others). destruct is_test; nra.
Qed.

Theorem check_soundness_sound wrong whole allowed in_all shots tests tolerated error figure :
  error = IZR wrong / IZR whole -> figure = IZR allowed / IZR in_all ->
  check_soundness shots tests tolerated wrong whole allowed in_all = true ->
  is_sound shots tests tolerated error figure.
Proof.
  intros -> -> [[[[some%N.ltb_lt low%Z.leb_le]%andb_prop high%Z.ltb_lt]%andb_prop
    positive%Z.ltb_lt]%andb_prop checked]%andb_prop.
  intros p circuit is_wrong K [well_formed permutation] implementing own server.
  rewrite <- (undisturbed_shot p well_formed is_wrong circuit) in own by easy.
  apply no_better_than_flipping; [easy | easy |]. intros flips size among.
  assert (obeying : Forall (obeys (spoiling p is_wrong) (is_hit p) (IZR wrong / IZR whole)) flips)
    by (apply Forall_forall; intros; apply every_flip_obeys; auto).
  destruct (Z.leb_spec in_all allowed) as [trivial%IZR_le | _].
  - rewrite <-
      (mean_constant _ (IZR allowed / IZR in_all) (some_order (N.to_nat shots) (N.to_nat tests))).
    apply mean_le; intros order _. apply Rle_trans with 1; [eapply independent_at_most_one; eauto|].
    apply IZR_lt in positive. apply Rmult_le_reg_r with (IZR in_all); [easy|].
    unfold Rdiv. rewrite Rmult_assoc, Rinv_l; lra.
  - pose proof (how_many_in_all (map (is_hit p) flips)) as count. rewrite map_length in count.
    assert (some_shot : (0 < N.to_nat shots)%nat) by lia.
    destruct (check_attacks_sound _ _ _ _ _ _ _ some_shot (conj low high) positive
      (how_many true (map (is_hit p) flips)) checked) as (first & more & inside & within); [lia|].
    eapply Rle_trans; [|exact within]. apply (any_attack _ _ _ _ _ (is_hit p)); try easy.
    apply IZR_le in low. apply IZR_lt in high.
    assert (0 < / IZR whole) by (apply Rinv_0_lt_compat; lra).
    pose proof (Rinv_r (IZR whole)). unfold Rdiv. nra.
Qed.

Close Scope R_scope.

(** The arguments are the error and the figure, each as a numerator and a denominator. *)
Ltac by_checking_the_attacks wrong whole allowed in_all :=
  apply (check_soundness_sound wrong whole allowed in_all);
    [lra | lra | vm_cast_no_check (eq_refl true)].
