(** The five-block test. Let U apply U0 or U1 to the rows A and B, as the row C is 0 or 1. Let
    U1 - U0 have rank one, and let their determinants differ. Then U is no product of five matrices
    that act in turn on AB, BC, AB, BC and AB.

    With the outer two undone, U is G4 G3 G2, and applies V0 or V1. It takes G2^-1 e G2 to
    G4 e G4^-1, for any e on C. Both act on B and C only, so their blocks give equations
    V0 u = w V1, with u and w on B. All these u and w are singular. That happens only if G2 and G4
    swap B and C. Then V0 and V1 act on A and B separately, and cannot differ by rank one. *)

From Certkit Require Export Matrices.

Open Scope C_scope.

Definition outer (a b : two_bits -> C) (V : M4) : M4 := fun i j => V i j + a i * b j.
Definition zero2 : M2 := fun _ _ => zero.

(** * The matrices u and w are singular *)

Definition less (x : C) (u : M2) : M2 := fun i j => sub (u i j) (x * id2 i j).

Lemma rank_one_is_too_little V K a b : det2 K = zero ->
  det4 (outer a b (mul4 V (on_second K))) = zero /\ det4 (outer a b (mul4 (on_second K) V)) = zero.
Proof. intros singular%no_difference. split; as_scalars; ring [singular]. Qed.

Section Singular.
  Variables (V0 : M4) (a b : two_bits -> C) (u w : M2).
  Let V1 := outer a b V0.
  Hypotheses (first : is_invertible V0) (second : is_invertible V1).
  Hypothesis intertwined : mul4 V0 (on_second u) = mul4 (on_second w) V1.

  Lemma same_eigenvalues x : det2 (less x u) = zero <-> det2 (less x w) = zero.
  Proof.
    assert (entry : forall i j, mul4 V0 (on_second u) i j = mul4 (on_second w) V1 i j)
      by now rewrite intertwined.
    assert (E : mul4 (on_second (less x w)) V1 =
                outer (fun i => opp x * a i) b (mul4 V0 (on_second (less x u)))).
    { extensionality i; extensionality j.
      transitivity (sub (mul4 (on_second w) V1 i j) (x * V1 i j)); [|rewrite <- entry];
        each_value i; each_value j; as_scalars; ring. }
    split; intros singular; apply zero_square; rewrite <- det4_on_second.
    - apply (cancel _ _ _ second). rewrite (Rmul_comm complex_ring), <- det4_mul, E.
      rewrite (proj1 (rank_one_is_too_little _ _ _ _ singular)); ring.
    - apply (cancel _ _ _ first). rewrite <- det4_mul.
      replace (mul4 V0 _) with (outer (fun i => x * a i) b (mul4 (on_second (less x w)) V1)).
      + rewrite (proj2 (rank_one_is_too_little _ _ _ _ singular)); ring.
      + rewrite E. extensionality i; extensionality j. unfold outer; ring.
  Qed.

  Lemma same_determinant : det2 u = det2 w.
  Proof.
    destruct (has_two_roots (trace2 u) (det2 u)) as (x & y & sum_u & product_u).
    destruct (has_two_roots (trace2 w) (det2 w)) as (x' & y' & sum_w & product_w).
    assert (polynomial : forall z m, det2 (less z m) = sub (z * z + det2 m) (z * trace2 m))
      by (intros; as_scalars; ring).
    assert (roots : forall z r s, sub (z * z + r * s) (z * (r + s)) = zero <-> z = r \/ z = s).
    { intros. replace (sub _ _) with (sub z r * sub z s) by ring.
      split; [intros [?%no_difference | ?%no_difference]%zero_product; auto | intros [-> | ->];
        ring]. }
    assert (shared : forall z, z = x \/ z = y <-> z = x' \/ z = y').
    { intro z. rewrite <- !roots, <- sum_u, <- sum_w, <- product_u, <- product_w, <- !polynomial.
      apply same_eigenvalues. }
    rewrite product_u, product_w.
    destruct (proj1 (shared x)), (proj1 (shared y)), (proj2 (shared x')), (proj2 (shared y')); auto;
      try congruence; rewrite (Rmul_comm complex_ring); congruence.
  Qed.

  Lemma both_are_singular : det4 V0 <> det4 V1 -> det2 u = zero /\ det2 w = zero.
  Proof.
    intros differ. rewrite <- same_determinant.
    destruct (zero_or_not (det2 u)) as [|nonzero]; [easy|].
    destruct differ. apply (cancel _ _ _ (nonzero_product _ _ nonzero nonzero)).
    apply (f_equal det4) in intertwined as E.
    rewrite !det4_mul, !det4_on_second, <- same_determinant in E.
    rewrite <- E; ring.
  Qed.
End Singular.

(** * Then G swaps B and C *)

(** Of a matrix on B and C, the part on B that takes C from c' to c. *)
Definition block (G : M4) (c c' : bool) : M2 := fun i j => G (i, c) (j, c').
Definition mixed (x y : C) (A : bool -> M2) : M2 := fun i j => x * A false i j + y * A true i j.
Definition joined_by (e : M2) (l r : bool -> M2) : M2 := fun i j =>
  over2 (fun n => over2 (fun m => e n m * mul2 (l n) (r m) i j)).

Section Spanning.
  Variables l r : bool -> M2.
  Hypothesis inverse : joined_by id2 l r = id2.
  Hypothesis singular : forall x y, det2 (mixed x y r) = zero.

  Lemma one_image n m : mul2 (adjugate (r n)) (r m) = zero2.
  Proof.
    pose (d x y := det2 (mixed x y r)). pose (own k := if k : bool then d zero one else d one zero).
    pose (cross := sub (d one one) (own false + own true)).
    transitivity (if eqb n m then fun i j => own n * id2 i j else fun i j =>
      sub (cross * mul2 (adjugate (r n)) (adjugate (l n)) i j
           + own m * mul2 (adjugate (r n)) (adjugate (l m)) i j)
          (own n * mul2 (adjugate (r m)) (adjugate (l n)) i j)).
    - transitivity (mul2 (mul2 (adjugate (r n)) (r m))
        (adjugate (if eqb n m then id2 else joined_by id2 l r))).
      + rewrite inverse.
        destruct (eqb n m); extensionality i; extensionality j; destruct j; as_scalars; ring.
      + clear. destruct n, m; cbn [eqb]; by_entries; ring.
    - unfold cross, own, d. rewrite !singular.
      destruct n, m; cbn [eqb]; extensionality i; extensionality j; unfold zero2; ring.
  Qed.

  Lemma spanning Y : exists e, joined_by e l r = Y.
  Proof.
    exists (fun n m => trace2 (mul2 (r n) (mul2 Y (l m)))).
    transitivity (fun i j => mul2 (joined_by id2 l r) (mul2 Y (joined_by id2 l r)) i j +
      over2 (fun n => over2 (fun m =>
        mul2 (mul2 (l n) (mul2 (adjugate (l m)) (adjugate Y))) (mul2 (adjugate (r n)) (r m)) i j))).
    - clear. by_entries; ring.
    - unfold over2. rewrite inverse, !one_image. clear. by_entries; ring.
  Qed.
End Spanning.

Definition transposed (A : M2) : M2 := fun i j => A j i.

Section Swapping.
  Variables G H : M4.
  Hypothesis inverse : mul4 H G = id4.

  Definition conjugated (e : M2) : M4 := mul4 H (mul4 (on_second e) G).
  Let left c n := block H c n.
  Let right c n := block G n c.

  Lemma block_of_conjugated e c c' : block (conjugated e) c c' = joined_by e (left c) (right c').
  Proof. extensionality i; extensionality j; as_scalars; ring. Qed.

  Lemma diagonal_blocks c : joined_by id2 (left c) (right c) = id2.
  Proof.
    rewrite <- block_of_conjugated. unfold conjugated. change (on_second id2) with id4.
    rewrite id4_left, inverse.
    destruct c; by_entries; ring.
  Qed.

  (** Jacobi's identity, for the minors of an inverse. *)
  Lemma complementary x y :
    det2 (mixed x y (right true)) = det2 (mixed y (opp x) (left false)) * det4 G.
  Proof.
    pose (lower (i j : two_bits) := id2 (fst i) (fst j) * if snd j then y else x).
    pose (stacked (A B : M4) (i : two_bits) := if snd i then B i else A i).
    transitivity (det4 (stacked id4 (mul4 lower G))); [as_scalars; ring|]. rewrite <- inverse.
    replace (stacked _ _) with (mul4 (stacked H lower) G)
      by (extensionality i; now destruct i as [? []]).
    rewrite det4_mul. f_equal. as_scalars; ring.
  Qed.

  Hypothesis singular : forall e, det2 (block (conjugated e) false true) = zero.

  Lemma right_is_singular x y : det2 (mixed x y (right true)) = zero.
  Proof.
    apply zero_square. rewrite complementary at 1.
    transitivity (det4 G *
      det2 (block
        (conjugated (fun n m => (if n then opp x else y) * if m then y else x)) false true));
      [|rewrite singular; ring].
    replace (block (conjugated _) _ _) with
      (mul2 (mixed y (opp x) (left false)) (mixed x y (right true)))
      by (extensionality i; extensionality j; as_scalars; ring).
    rewrite det2_mul; ring.
  Qed.

  Lemma every_matrix_is_a_block c Y : exists e, block (conjugated e) c c = Y.
  Proof.
    setoid_rewrite block_of_conjugated.
    destruct c; [apply spanning; [apply diagonal_blocks | apply right_is_singular]|].
    pose (l n := transposed (right false n)). pose (r n := transposed (left false n)).
    assert (turned :
      forall e, joined_by e l r = transposed (joined_by (transposed e) (left false) (right false)))
      by (intro; extensionality i; extensionality j; as_scalars; ring).
    destruct (spanning l r) with (Y := transposed Y) as [e E].
    - rewrite turned. replace (transposed id2) with id2 by now by_entries.
      rewrite diagonal_blocks. now by_entries.
    - intros x y. apply (cancel (det4 G)).
      + intros E. apply id4_invertible. rewrite <- inverse, det4_mul, E; ring.
      + transitivity (det2 (mixed x (opp (opp y)) (left false)) * det4 G).
        * generalize (det4 G); intro; as_scalars; ring.
        * rewrite <- complementary, right_is_singular; ring.
    - exists (transposed e). rewrite turned in E. exact (f_equal transposed E).
  Qed.
End Swapping.

(** * A change of rank one cannot keep the matrices on B *)

Lemma singular_intertwiner K : det2 K = zero -> (forall X, exists Y, mul2 K X = mul2 Y K) ->
  forall i j, K i j = zero.
Proof.
  intros singular intertwines i j. apply zero_square.
  destruct (intertwines (fun r c => id2 r j * id2 c (negb j))) as [Y E].
  transitivity (sign (xorb i j) * mul2 (mul2 Y K) (adjugate K) i (negb i)).
  - rewrite <- E. destruct i, j; as_scalars; ring.
  - transitivity (sign (xorb i j) * det2 K * Y i (negb i)); [|rewrite singular; ring].
    destruct i, j; as_scalars; ring.
Qed.

Lemma no_change a b :
  (forall X, exists Y, mul4 (outer a b id4) (on_second X) = mul4 (on_second Y) (outer a b id4)) ->
  outer a b id4 = id4.
Proof.
  intros keeps. set (R := outer a b id4) in *.
  pose (part (r c i j : bool) := R (r, i) (c, j)).
  assert (by_part : forall X, exists Y, forall r c i j, mul2 (part r c) X i j =
    mul2 Y (part r c) i j).
  { intro X. destruct (keeps X) as [Y E]. exists Y. intros r c i j.
    transitivity (mul4 R (on_second X) (r, i) (c, j)); [|rewrite E]; clearbody R; destruct r, c;
      as_scalars; ring. }
  assert (off : forall r i j, a (r, i) * b (negb r, j) = zero).
  { intros r i j. rewrite <- (singular_intertwiner (part r (negb r))) with (i := i) (j := j).
    - unfold part, R, outer, id4. destruct r; cbn [fst snd negb]; unfold id2 at 1; cbn [eqb]; ring.
    - clear. destruct r; as_scalars; ring.
    - intro X. destruct (by_part X) as [Y E]. exists Y. extensionality k; extensionality l. apply E.
      }
  pose (K i j := sub (part false false i j) (part true true i j)).
  assert (alike : forall i j, a (false, i) * b (false, j) = a (true, i) * b (true, j)).
  { intros i j. apply no_difference. rewrite <- (singular_intertwiner K) with (i := i) (j := j).
    - clear. destruct i, j; as_scalars; ring.
    - transitivity (over2 (fun k => over2 (fun l => sign (xorb k l) *
        (a (false, k) * b (negb false, l)) * a (true, negb k) * b (false, negb l))));
        [as_scalars; ring | unfold over2; rewrite !off; ring].
    - intro X. destruct (by_part X) as [Y E]. exists Y. extensionality k; extensionality l.
      transitivity (sub (mul2 (part false false) X k l) (mul2 (part true true) X k l));
        [|rewrite !E]; unfold K, mul2, over2; ring. }
  assert (none : forall i j, a (true, i) * b (true, j) = zero).
  { intros i j. apply zero_square. rewrite <- alike at 1. pose proof (off false i j) as upper.
    cbn [negb] in upper. ring [upper]. }
  extensionality i; extensionality j. unfold R, outer.
  destruct i as [[] i], j as [[] j]; rewrite ?alike, ?none, ?(off false), ?(off true); ring.
Qed.

(** * The theorem *)

Definition controlled (U0 U1 : M4) : M8 := fun i j =>
  (if snd i then U1 else U0) (fst i) (fst j) * id2 (snd i) (snd j).

Lemma controlled_by_blocks V0 V1 X Y c c' :
  mul8 (controlled V0 V1) (on_bc X) = mul8 (on_bc Y) (controlled V0 V1) ->
  mul4 (if c : bool then V1 else V0) (on_second (block X c c')) =
  mul4 (on_second (block Y c c')) (if c' : bool then V1 else V0).
Proof.
  intros E. extensionality i; extensionality j.
  transitivity (mul8 (controlled V0 V1) (on_bc X) (i, c) (j, c')); [|rewrite E];
    destruct i as [[] i], j as [[] j], c, c'; as_scalars; ring.
Qed.

Lemma not_three_blocks V0 a b G2 G3 G4 : let V1 := outer a b V0 in
  is_invertible V0 -> is_invertible V1 -> det4 V0 <> det4 V1 -> is_invertible G2 ->
    is_invertible G4 ->
  controlled V0 V1 <> mul8 (on_bc G4) (mul8 (on_ab G3) (on_bc G2)).
Proof.
  intros V1 first second differ (H2 & _ & left2 & right2)%has_an_inverse_matrix
    (H4 & _ & left4 & right4)%has_an_inverse_matrix E.
  assert (carried : forall e, mul8 (controlled V0 V1) (on_bc (conjugated G2 H2 e)) =
                              mul8 (on_bc (conjugated H4 G4 e)) (controlled V0 V1)).
  { intro e. unfold conjugated. rewrite E, !mul8_assoc, on_bc_mul, <- mul4_assoc, right2, id4_left.
    rewrite <- (mul8_assoc (on_bc (mul4 _ _))), on_bc_mul, !mul4_assoc, left4, id4_right.
    rewrite <- !on_bc_mul, <- (mul8_assoc (on_ab _)), <- on_c_commutes. now rewrite !mul8_assoc. }
  pose proof (fun e c c' => controlled_by_blocks _ _ _ _ c c' (carried e)) as blocks.
  pose proof (fun e => both_are_singular V0 a b _ _ first second (blocks e false true) differ)
    as singular.
  destruct (has_an_inverse_matrix V0 first) as (W0 & _ & left0 & right0).
  assert (unchanged : mul4 W0 V1 = id4).
  { assert (by_rank_one : mul4 W0 V1 = outer (fun i => over4 (fun k => W0 i k * a k)) b id4)
      by (rewrite <- left0; extensionality i; extensionality j; as_scalars; ring).
    rewrite by_rank_one. apply no_change. rewrite <- by_rank_one. intro X.
    destruct (every_matrix_is_a_block G2 H2 left2 (fun e => proj1 (singular e)) true X) as [e <-].
    destruct (every_matrix_is_a_block H4 G4 right4 (fun e => proj2 (singular e)) false
      (block (conjugated H4 G4 e) true true)) as [f middle].
    exists (block (conjugated G2 H2 f) false false).
    rewrite mul4_assoc, (blocks e true true), <- middle, <- !mul4_assoc. f_equal.
    rewrite <- (id4_right (mul4 W0 _)), <- right0, mul4_assoc, <- (mul4_assoc _ V0).
    rewrite <- (blocks f false false). now rewrite <- !mul4_assoc, left0, id4_left. }
  apply differ. f_equal. now rewrite <- (id4_left V1), <- right0, mul4_assoc, unchanged, id4_right.
Qed.

Definition is_five_blocks (U : M8) : Prop := exists G1 G2 G3 G4 G5,
  Forall is_invertible [G1; G2; G4; G5] /\
  U = mul8 (on_ab G5) (mul8 (on_bc G4) (mul8 (on_ab G3) (mul8 (on_bc G2) (on_ab G1)))).

Theorem not_five_blocks U0 a b : let U1 := outer a b U0 in
  is_invertible U0 -> is_invertible U1 -> det4 U0 <> det4 U1 -> ~ is_five_blocks (controlled U0 U1).
Proof.
  intros U1 first second differ (G1 & G2 & G3 & G4 & G5 & invertible & E).
  rewrite !Forall_cons_iff in invertible. destruct invertible as (one & two & four & five & _).
  destruct (has_an_inverse_matrix G1 one) as (H1 & inner & _ & right1).
  destruct (has_an_inverse_matrix G5 five) as (H5 & outside & left5 & _).
  pose (undone U := mul4 H5 (mul4 U H1)).
  assert (by_rank_one : undone U1 = outer (fun i => over4 (fun k => H5 i k * a k))
                                          (fun j => over4 (fun k => b k * H1 k j)) (undone U0))
    by (extensionality i; extensionality j; as_scalars; ring).
  pose proof (not_three_blocks (undone U0) (fun i => over4 (fun k => H5 i k * a k))
    (fun j => over4 (fun k => b k * H1 k j)) G2 G3 G4) as impossible.
  cbv zeta in impossible. rewrite <- by_rank_one in impossible. clear by_rank_one. clearbody U1.
  refine (impossible _ _ _ two four _); clear impossible.
  1, 2: apply product_invertible; [|apply product_invertible]; assumption.
  - unfold undone. rewrite !det4_mul. contradict differ.
    apply (cancel _ _ _ (nonzero_product _ _ outside inner)). ring [differ].
  - transitivity (mul8 (on_ab H5) (mul8 (controlled U0 U1) (on_ab H1))).
    + extensionality i; extensionality j. destruct i as [i []], j as [j []]; as_scalars; ring.
    + rewrite E, !mul8_assoc, on_ab_mul, right1, <- mul8_assoc, on_ab_mul, left5.
      change (on_ab id4) with id8. now rewrite id8_left, id8_right.
Qed.

(** * What may be applied after five blocks, and leaves five *)

Lemma five_blocks_then_ab U G : is_invertible G -> is_five_blocks U ->
  is_five_blocks (mul8 (on_ab G) U).
Proof.
  intros ? (G1 & G2 & G3 & G4 & G5 & invertible & ->). exists G1, G2, G3, G4, (mul4 G G5).
  rewrite !Forall_cons_iff in *. split; [intuition now apply product_invertible|].
  now rewrite <- mul8_assoc, on_ab_mul.
Qed.

Lemma five_blocks_then_c U e : is_invertible (on_second e) -> is_five_blocks U ->
  is_five_blocks (mul8 (on_bc (on_second e)) U).
Proof.
  intros ? (G1 & G2 & G3 & G4 & G5 & invertible & ->).
  exists G1, G2, G3, (mul4 (on_second e) G4), G5.
  rewrite !Forall_cons_iff in *. split; [intuition now apply product_invertible|].
  now rewrite <- mul8_assoc, on_c_commutes, <- on_bc_mul, !mul8_assoc.
Qed.

Lemma five_blocks_scaled U z : z <> zero -> is_five_blocks U ->
  is_five_blocks (fun i j => z * U i j).
Proof.
  intros nonzero blocks.
  replace (fun i j => z * U i j) with (mul8 (on_ab (fun i j => z * id4 i j)) U)
    by (extensionality i; extensionality j; destruct i as [[[] []] []]; as_scalars; ring).
  apply five_blocks_then_ab; [|easy]. unfold is_invertible.
  replace (det4 _) with (z * z * z * z) by (as_scalars; ring). now repeat apply nonzero_product.
Qed.

Close Scope C_scope.
