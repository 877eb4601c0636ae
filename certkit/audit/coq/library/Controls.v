(** The check that the five-block test rules a window out. *)

From Certkit Require Export Unitaries FiveBlocks Windows.

Local Open Scope lazy_bool_scope.
Open Scope C_scope.

(** * The window is five blocks *)

Definition not_a (u : triple) : bool := is_I (fst (fst u)).
Definition only_c (u : triple) : bool := not_a u && is_I (snd (fst u)).

Definition pair_turn (p q : letter) (theta : R) : M4 :=
  turned_by id4 (fun i j => entries p (fst i) (fst j) * entries q (snd i) (snd j)) theta.

Lemma pair_turn_invertible p q theta : is_invertible (pair_turn p q theta).
Proof.
  intros singular. apply id4_invertible.
  replace id4 with (mul4 (pair_turn p q (- theta)) (pair_turn p q theta));
    [rewrite det4_mul, singular; ring|].
  pose (axis (i j : two_bits) := entries p (fst i) (fst j) * entries q (snd i) (snd j)).
  assert (twice : mul4 axis axis = id4).
  { assert (single : forall l, mul2 (entries l) (entries l) = id2)
      by (intro l; extensionality i; extensionality j; destruct l, i, j; parts; ring).
    extensionality i; extensionality j.
    transitivity (mul2 (entries p) (entries p) (fst i) (fst j) *
      mul2 (entries q) (entries q) (snd i) (snd j));
      [|now rewrite !single].
    unfold mul4, mul2, over4, over2, axis; cbn [fst snd]; ring. }
  extensionality i; extensionality j. unfold pair_turn, turned_by. fold axis.
  replace (- theta / 2)%R with (- (theta / 2))%R by field. rewrite cos_neg, sin_neg.
  set (c := real _). set (s := imaginary (- sin (theta / 2))).
  replace (imaginary (- - _)) with (opp s) by (parts; ring).
  transitivity (c * c * mul4 id4 id4 i j + c * s * sub (mul4 id4 axis i j) (mul4 axis id4 i j)
                + opp (s * s) * mul4 axis axis i j); [unfold mul4, over4, over2, axis; ring|].
  rewrite twice, !id4_left, id4_right. generalize (id4 i j), (axis i j); intros.
  parts; ring [(sin_squared (theta / 2))].
Qed.

Lemma identity_letter : entries LI = id2.
Proof. extensionality i; extensionality j; now destruct i, j. Qed.

Lemma turn_on_ab p q theta :
  turned_by id8 (word_matrix (p, q, LI)) theta = on_ab (pair_turn p q theta).
Proof.
  extensionality i; extensionality j. unfold word_matrix, on_ab, pair_turn, turned_by, id8.
  rewrite identity_letter; ring.
Qed.

Lemma turn_on_bc q r theta :
  turned_by id8 (word_matrix (LI, q, r)) theta = on_bc (pair_turn q r theta).
Proof.
  extensionality i; extensionality j. unfold word_matrix, on_bc, pair_turn, turned_by, id8, id4.
  rewrite identity_letter; cbn [fst snd]; ring.
Qed.

Definition on_pair (is_ab : bool) := if is_ab then on_ab else on_bc.
Definition fits (is_ab : bool) := if is_ab then not_c else not_a.

Lemma one_block is_ab turns : forallb (fits is_ab) (map fst turns) = true ->
  exists G, is_invertible G /\ matrix_of turns = on_pair is_ab G.
Proof.
  induction turns as [|[[[p q] r] a] rest IH]; cbn [matrix_of].
  - exists id4; split; [apply id4_invertible | destruct is_ab; [easy | symmetry; apply on_bc_id]].
  - intros [here (G & invertible & ->)%IH]%andb_prop. destruct is_ab; cbn [on_pair].
    + destruct r; try easy. rewrite turn_on_ab, on_ab_mul.
      eauto using product_invertible, pair_turn_invertible.
    + destruct p; try easy. rewrite turn_on_bc, on_bc_mul.
      eauto using product_invertible, pair_turn_invertible.
Qed.

(** Which rotations fit on a pair of rows, and can move ahead of all those that stay. *)
Fixpoint can_lead (is_ab : bool) (staying axes : list triple) : list bool :=
  match axes with
  | [] => []
  | u :: rest =>
      if fits is_ab u &&& forallb (fun v => negb (crosses v u)) staying
      then true :: can_lead is_ab staying rest else false :: can_lead is_ab (u :: staying) rest
  end.

Fixpoint are_blocks (pairs : list bool) (turns : list turn) : bool :=
  match pairs with
  | [] => match turns with [] => true | _ => false end
  | is_ab :: later =>
      match split_off (can_lead is_ab [] (map fst turns)) turns with
      | Some (front, back) => forallb (fits is_ab) (map fst front) && are_blocks later back
      | None => false
      end
  end.

Lemma first_block is_ab later turns : are_blocks (is_ab :: later) turns = true ->
  exists G back, is_invertible G /\ are_blocks later back = true /\
                 matrix_of turns = mul8 (matrix_of back) (on_pair is_ab G).
Proof.
  cbn [are_blocks]. destruct (split_off _ turns) as [[front back]|] eqn:E; [|easy].
  intros [(G & invertible & block)%one_block others]%andb_prop. exists G, back.
  do 2 (split; [assumption|]).
  rewrite <- block, <- matrix_of_app. apply (equal_matrices_of false). intro psi.
  rewrite product_app. now apply (split_off_sound _ _ _ _ _ E).
Qed.

Definition are_five_blocks := are_blocks [true; false; true; false; true].

Lemma are_five_blocks_sound turns : are_five_blocks turns = true ->
  is_five_blocks (matrix_of turns).
Proof.
  intros (G1 & ? & ? &
    (G2 & ? & ? & (G3 & ? & ? & rest & E3)%first_block & E2)%first_block & ->)%first_block.
  apply first_block in rest as (G4 & ? & ? & (G5 & last & ? & none & E5)%first_block & E4).
  destruct last; [|easy]. exists G1, G2, G3, G4, G5. split; [now repeat constructor|].
  rewrite E2, E3, E4, E5, !mul8_assoc. apply id8_left.
Qed.

Definition may_follow (u : triple) : bool := not_c u || only_c u.

Lemma five_blocks_followed turns : forallb may_follow (map fst turns) = true ->
  forall U, is_five_blocks U -> is_five_blocks (mul8 (matrix_of turns) U).
Proof.
  induction turns as [|[[[p q] r] a] rest IH]; cbn [matrix_of]; [intros; now rewrite id8_left|].
  intros [[here | here]%orb_prop others]%andb_prop U blocks; rewrite mul8_assoc; apply (IH others).
  - destruct r; try easy. rewrite turn_on_ab.
    now apply five_blocks_then_ab; [apply pair_turn_invertible|].
  - destruct p, q; try easy. rewrite turn_on_bc.
    pose proof (pair_turn_invertible LI r (radians a)) as invertible.
    replace (pair_turn _ _ _) with (on_second (turned_by id2 (entries r) (radians a))) in *;
      [now apply five_blocks_then_c|].
    extensionality i; extensionality j. unfold on_second, pair_turn, turned_by, id4.
    rewrite identity_letter; ring.
Qed.

(** * The target is not *)

Definition every_pair : list two_bits := list_prod [false; true] [false; true].
Definition each_entry (f : two_bits -> two_bits -> bool) : bool :=
  forallb (fun i => forallb (f i) every_pair) every_pair.

Lemma each_entry_sound f i j : each_entry f = true -> f i j = true.
Proof.
  assert (every : forall k, In k every_pair) by (intros [[] []]; simpl; auto).
  intros all. apply (fun H => proj1 (forallb_forall _ _) H i (every i)) in all.
  now apply (proj1 (forallb_forall _ _) all).
Qed.

Definition exact_det := determinant exact_add exact_sub exact_mul.

Lemma exact_det_sound A : complex_of (exact_det A) = det4 (values_of A).
Proof.
  unfold exact_det, det4, determinant.
  now repeat (rewrite complex_of_sub || rewrite complex_of_add || rewrite complex_of_mul).
Qed.

(** The row C chooses between two matrices of different determinants, which differ by rank one. *)
Definition is_controlled (A : three_bits -> three_bits -> exact) : bool :=
  let part c c' i j := A (i, c) (j, c') in
  let change i j := exact_sub (part true true i j) (part false false i j) in
  let (first, second) := (exact_det (part false false), exact_det (part true true)) in
  each_entry (fun i j =>
    exact_eqb (part false true i j) (gaussian 0 0) &&
      exact_eqb (part true false i j) (gaussian 0 0)) &&
  exact_nonzero first && exact_nonzero second && exact_nonzero (exact_sub first second) &&
  existsb (fun '(k, l) => exact_nonzero (change k l) &&& each_entry (fun i j =>
    exact_eqb (exact_mul (change k l) (change i j)) (exact_mul (change i l) (change k j))))
    (list_prod every_pair every_pair).

Lemma is_controlled_sound A : is_controlled A = true -> ~ is_five_blocks (values_of A).
Proof.
  unfold is_controlled. rewrite !andb_true_iff, existsb_exists.
  intros [[[[diagonal first%exact_nonzero_sound] second%exact_nonzero_sound]
    differ%exact_nonzero_sound]
    ([k l] & _ & pivot)].
  rewrite <- andb_lazy_alt in pivot.
  apply andb_prop in pivot as [pivot%exact_nonzero_sound rank_one].
  rewrite complex_of_sub in differ, pivot. rewrite !exact_det_sound in *.
  set (U0 := values_of (fun i j => A (i, false) (j, false))) in *.
  set (U1 := values_of (fun i j => A (i, true) (j, true))) in *.
  apply has_an_inverse in pivot as [y inverse].
  pose (change i j := sub (U1 i j) (U0 i j)).
  assert (E : U1 = outer (fun i => y * change i l) (change k) U0).
  { extensionality i; extensionality j. apply (each_entry_sound _ i j), exact_eqb_sound in rank_one.
    rewrite !complex_of_mul, !complex_of_sub in rank_one.
    change (change k l * change i j = change i l * change k j) in rank_one.
    change (y * change k l = one) in inverse.
    transitivity (U0 i j + y * change k l * change i j); [rewrite inverse; unfold change; ring|].
    unfold outer. now rewrite <- !(Rmul_assoc complex_ring), rank_one. }
  replace (values_of A) with (controlled U0 U1).
  - rewrite E in *. apply not_five_blocks; try easy. contradict differ. rewrite differ; ring.
  - extensionality i; extensionality j. destruct i as [i c], j as [j c'].
    apply (each_entry_sound _ i j), andb_prop in diagonal
      as [upper%exact_eqb_sound lower%exact_eqb_sound].
    rewrite complex_of_gaussian in upper, lower. fold (real 0) zero in upper, lower.
    destruct c, c'; unfold controlled, U0, U1, values_of, id2; cbn [fst snd eqb];
      rewrite ?upper, ?lower; ring.
Qed.

Close Scope C_scope.

(** * The check *)

Record control := {
  on_row_zero : bool; (* or else the control is row 2 *)
  peeled : list place_in_window; (* of each gate *)
  entering : list gate; (* on the control, before the target *)
  leaving : list gate (* and after it, so that it controls in the basis Z and is not flipped *) }.

Definition check_five_blocks (e : control) (gates circuit : list gate) : bool :=
  let mirrored := on_row_zero e in
  let (first, last) := (turns_of mirrored (entering e), turns_of mirrored (leaving e)) in
  match parts_of mirrored (peeled e) gates with
  | Some (before, (middle, after)) =>
      on_three_rows mirrored gates && on_three_rows mirrored circuit &&
      forallb is_clifford_or_unknown (shape after) &&
      are_five_blocks (first ++ middle) && forallb may_follow (map fst last) &&
      match exact_matrix
        (shape (first ++ (undone before ++ turns_of mirrored circuit ++ undone after) ++ last))
        exact_identity with
      | Some A => is_controlled A
      | None => false
      end
  | None => false
  end.

Theorem check_five_blocks_sound e gates circuit x z : check_five_blocks e gates circuit = true ->
  ~ equal_up_to_phase (run gates) (run (circuit ++ frame 3 x z)).
Proof.
  unfold check_five_blocks. intros checked implemented%alike_is_the_statements.
  set (mirrored := on_row_zero e) in *.
  set (first := turns_of _ (entering e)) in *. set (last := turns_of _ (leaving e)) in *.
  destruct (parts_of _ _ _) as [[before [middle after]]|] eqn:parts; [|easy].
  rewrite !andb_true_iff in checked.
  destruct checked
    as [[[[[window target] passable] blocks%are_five_blocks_sound] following] controls].
  destruct (peeled_middle mirrored gates circuit x z before middle after)
    as (f & after' & same & H);
    [easy | easy | apply (parts_of_sound _ _ _ _ _ _ parts) | easy | easy |].
  replace (shape _) with
    (shape (first ++ (undone before ++ turns_of mirrored circuit ++ undone after') ++ last))
    in controls by now rewrite !shape_app, !shape_undone, same.
  destruct (exact_matrix _ _) as [A|] eqn:computed; [|easy].
  apply exact_matrix_sound in computed as (c & nonzero & values).
  apply (is_controlled_sound _ controls).
  rewrite values, exact_identity_sound, id8_right. apply five_blocks_scaled; [easy|].
  rewrite matrix_of_app, (matrix_of_app _ last), mul8_assoc. apply five_blocks_followed; [easy|].
  symmetry in H. apply alike_matrices_of in H as (d & also & ->).
  replace (mul8 _ _) with (fun i j =>
    d * mul8 (matrix_of (middle ++ half_turns f)) (matrix_of first) i j)%C
    by (extensionality i; extensionality j; unfold mul8, over8, over4, over2; ring).
  apply five_blocks_scaled; [easy|]. rewrite matrix_of_app, mul8_assoc, <- matrix_of_app.
  apply five_blocks_followed; [|easy]. now destruct f as [[? ?] []].
Qed.

Ltac by_five_blocks e :=
  intros theta x z; apply (check_five_blocks_sound e); vm_cast_no_check (eq_refl true).

(** * Every window below a length *)

Fixpoint check_each (controls : list control) (columns : nat) (gates : nat -> list gate) circuit :
  bool :=
  match controls with
  | [] => true
  | e :: later => check_five_blocks e (gates columns) circuit &&
    check_each later (S columns) gates circuit
  end.

Theorem check_each_sound controls start circuit :
  (forall theta, check_each controls 1
     (fun columns =>
       window 3 columns start (fun row column => Radians (theta row column))) circuit = true) ->
  forall columns, 0 < columns < S (length controls) -> no_window columns start circuit.
Proof.
  intros checked columns [low high] theta x z. specialize (checked theta).
  set (gates := fun columns => window 3 _ _ _) in checked. fold (gates columns). clearbody gates.
  pose (target := circuit ++ frame 3 x z). fold target.
  change (columns < 1 + length controls) in high. revert low high checked. unfold lt at 1.
  generalize 1.
  induction controls as [|e later IH]; intros first low high; cbn [length] in high; [lia|].
  intros [here others]%andb_prop. destruct (Nat.eq_dec first columns) as [<- | other].
  - now apply (check_five_blocks_sound e).
  - apply (IH (S first)); [lia | lia | exact others].
Qed.

Ltac by_five_blocks_in_each controls :=
  apply (check_each_sound controls); intro theta; vm_cast_no_check (eq_refl true).
