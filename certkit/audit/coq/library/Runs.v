(** What follows for the runs of a pattern, once its zero branch is known. *)

From Certkit Require Export Branches Blindness Patterns.

Definition check_runnable (p : pattern) : bool :=
  is_well_formed p && (length (layout_input p) <=? rows p) &&
  forallb (fun row => existsb (Nat.eqb row) (layout_input p)) (all_rows p).

Lemma check_runnable_sound p : check_runnable p = true -> is_runnable p.
Proof.
  intros [[well_formed short%Nat.leb_le]%andb_prop every_row]%andb_prop. split; [easy|].
  symmetry.
  apply NoDup_Permutation_bis; [apply seq_NoDup | unfold all_rows; now rewrite seq_length|].
  intros row inside. rewrite forallb_forall in every_row.
  now apply every_row, existsb_exists in inside as (found & among & ->%Nat.eqb_eq).
Qed.

Lemma with_its_runs p circuit : check_runnable p = true -> implements p circuit ->
  implements p circuit /\ is_runnable p /\ runs_correctly p circuit /\ is_blind p /\
    pads_are_needed.
Proof.
  intros runnable%check_runnable_sound zero. do 2 (split; [assumption|]). destruct runnable.
  split; [now apply every_branch_closes|].
  split; [now apply every_pattern_is_blind | exact without_pads].
Qed.

Ltac by_checking_the_runs :=
  apply with_its_runs; [vm_cast_no_check (eq_refl true) | by_checking_the_pattern].
