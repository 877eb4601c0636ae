(** What follows for the runs of a pattern, once its zero branch is known. *)

From Certkit Require Export Branches Blindness Patterns.

Lemma with_its_runs p circuit : is_well_formed p = true -> implements p circuit ->
  implements p circuit /\ runs_correctly p circuit /\ is_blind p.
Proof.
  intros well_formed zero. split; [exact zero|].
  split; [now apply every_branch_closes | now apply every_pattern_is_blind].
Qed.

Ltac by_checking_the_runs :=
  apply with_its_runs; [vm_cast_no_check (eq_refl true) | by_checking_the_pattern].
