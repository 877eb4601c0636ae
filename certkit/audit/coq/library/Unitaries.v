(** Rotations on three rows as a matrix; and that matrix exactly, if all are multiples of pi/4. *)

From Certkit Require Export Peeling Matrices.

Open Scope C_scope.

Definition word_matrix (u : triple) : M8 := fun i j =>
  let '(a, b, c) := u in
  entries a (fst (fst i)) (fst (fst j)) * entries b (snd (fst i)) (snd (fst j)) *
    entries c (snd i) (snd j).

Definition turned_by {I} (identity axis : I -> I -> C) (theta : R) : I -> I -> C := fun i j =>
  real (cos (theta / 2)) * identity i j + imaginary (- sin (theta / 2)) * axis i j.

Fixpoint matrix_of (turns : list turn) : M8 :=
  match turns with
  | [] => id8
  | (u, a) :: rest => mul8 (matrix_of rest) (turned_by id8 (word_matrix u) (radians a))
  end.

Lemma matrix_of_app first second :
  matrix_of (first ++ second) = mul8 (matrix_of second) (matrix_of first).
Proof.
  induction first as [|[u a] rest IH]; cbn [app matrix_of]; [now rewrite id8_right|].
  now rewrite IH, mul8_assoc.
Qed.

Section Oriented.
  Variable mirrored : bool.

  Definition ket_of (i : three_bits) : bits :=
    let '(a, b, c) := i in if mirrored then ket c b a else ket a b c.

  Lemma word_at_ket u psi i :
    W (spelled mirrored u) psi (ket_of i) = over8 (fun j => word_matrix u i j * psi (ket_of j)).
  Proof.
    destruct u as [[a b] c], i as [[x y] z].
    unfold ket_of, spelled, over8, over4, over2, word_matrix.
    destruct mirrored; cbn [word_from fst snd]; rewrite (proj1 (on_at_ket _ _ _ _ _)); unfold both;
      rewrite !(proj1 (proj2 (on_at_ket _ _ _ _ _))); unfold both;
      rewrite !(proj2 (proj2 (on_at_ket _ _ _ _ _))); unfold both; ring.
  Qed.

  Lemma identity_at (f : three_bits -> C) i : f i = over8 (fun j => id8 i j * f j).
  Proof. destruct i as [[[] []] []]; as_scalars; ring. Qed.

  Lemma product_at_ket turns : forall psi i,
    product mirrored turns psi (ket_of i) = over8 (fun j => matrix_of turns i j * psi (ket_of j)).
  Proof.
    induction turns as [|[u a] rest IH]; intros psi i;
      [apply (identity_at (fun j => psi (ket_of j)))|].
    rewrite product_cons, IH. cbn [matrix_of].
    transitivity (over8 (fun k => matrix_of rest i k *
      over8 (fun j => turned_by id8 (word_matrix u) (radians a) k j * psi (ket_of j)))).
    - f_equal. extensionality k. f_equal. unfold spin, plus, scale.
      rewrite word_at_ket, (identity_at (fun j => psi (ket_of j)) k).
      unfold turned_by, over8, over4, over2; ring.
    - unfold mul8, over8, over4, over2; ring.
  Qed.

  Lemma entry_of_a_product turns i j : matrix_of turns i j =
    product mirrored turns (let '(a, b, c) :=
      j in if mirrored then basis c b a else basis a b c) (ket_of i).
  Proof.
    rewrite product_at_ket. generalize (matrix_of turns); intro. unfold ket_of.
    destruct mirrored, j as [[[] []] []]; as_scalars; ring.
  Qed.

  Lemma alike_matrices_of first second : product mirrored first == product mirrored second ->
    exists z, z <> zero /\ matrix_of first = fun i j => z * matrix_of second i j.
  Proof.
    intros (c & unit%unit_is_nonzero & E). exists c; split; [easy|].
    extensionality i; extensionality j. now rewrite !entry_of_a_product, E.
  Qed.

  Lemma equal_matrices_of first second :
    (forall psi, product mirrored first psi = product mirrored second psi) ->
      matrix_of first = matrix_of second.
  Proof. intros E. extensionality i; extensionality j. now rewrite !entry_of_a_product, E. Qed.
End Oriented.

(** * Exact complex numbers *)

Definition exact : Type := surd * surd.
Definition complex_of (x : exact) : C := complex (real_of (fst x)) (real_of (snd x)).

Definition surd_sub (x y : surd) : surd := surd_add x (surd_mul (whole (-1)) y).
Definition exact_add (x y : exact) : exact := (surd_add (fst x) (fst y), surd_add (snd x) (snd y)).
Definition exact_sub (x y : exact) : exact := (surd_sub (fst x) (fst y), surd_sub (snd x) (snd y)).
Definition exact_mul (x y : exact) : exact :=
  (surd_sub (surd_mul (fst x) (fst y)) (surd_mul (snd x) (snd y)),
   surd_add (surd_mul (fst x) (snd y)) (surd_mul (snd x) (fst y))).
Definition gaussian (x y : Z) : exact := (whole x, whole y).
Definition exact_eqb (x y : exact) : bool := surd_eqb (fst x) (fst y) && surd_eqb (snd x) (snd y).
Definition exact_nonzero (x : exact) : bool := is_nonzero (fst x) || is_nonzero (snd x).

Ltac by_surds :=
  apply by_parts;
    cbn [complex_of exact_add exact_sub exact_mul gaussian fst snd re im add sub opp mul];
  unfold surd_sub; repeat (rewrite real_of_add || rewrite real_of_mul || rewrite real_of_whole).

Lemma complex_of_add x y : complex_of (exact_add x y) = complex_of x + complex_of y.
Proof. by_surds; ring. Qed.

Lemma complex_of_sub x y : complex_of (exact_sub x y) = sub (complex_of x) (complex_of y).
Proof. by_surds; ring. Qed.

Lemma complex_of_mul x y : complex_of (exact_mul x y) = complex_of x * complex_of y.
Proof. by_surds; ring. Qed.

Lemma complex_of_gaussian x y : complex_of (gaussian x y) = complex (IZR x) (IZR y).
Proof. by_surds; ring. Qed.

Lemma exact_eqb_sound x y : exact_eqb x y = true -> complex_of x = complex_of y.
Proof. unfold complex_of. now intros [->%surd_eqb_sound ->%surd_eqb_sound]%andb_prop. Qed.

Lemma exact_nonzero_sound x : exact_nonzero x = true -> complex_of x <> zero.
Proof. now intros [?%is_nonzero_sound | ?%is_nonzero_sound]%orb_prop [= ? ?]. Qed.

(** * Exact matrices *)

Definition values_of {I} (A : I -> I -> exact) : I -> I -> C := fun i j => complex_of (A i j).

(** The same function, with its values computed once. *)
Definition stored2 {A} (f : bool -> A) : bool -> A :=
  let (x, y) := (f false, f true) in fun b => if b then y else x.
Definition stored8 {A} (f : three_bits -> A) : three_bits -> A :=
  let table := stored2 (fun a => stored2 (fun b => stored2 (fun c => f (a, b, c)))) in
  fun '(a, b, c) => table a b c.

Lemma stored8_same {A} (f : three_bits -> A) : stored8 f = f.
Proof. extensionality i; now destruct i as [[[] []] []]. Qed.

(** In the row i of a letter, the column and the value of its one entry. *)
Definition letter_column (l : letter) (i : bool) : bool :=
  match l with LX | LY => negb i | _ => i end.
Definition letter_entry (l : letter) (i : bool) : exact :=
  match l with
  | LY => gaussian 0 (if i then 1 else -1)
  | LZ => gaussian (if i then -1 else 1) 0
  | _ => gaussian 1 0
  end.

Lemma entries_exactly l i j :
  entries l i j = complex_of (letter_entry l i) * id2 (letter_column l i) j.
Proof. destruct l, i, j; cbn [letter_entry]; rewrite complex_of_gaussian; parts; ring. Qed.

(** A rotation is a multiple of (1 + e) I + (1 - e) P, where e = exp(i theta). *)
Definition exactly_turned (u : triple) (d : direction) (A : three_bits -> three_bits -> exact) :=
  let '(p, q, r) := u in
  let (unit, e) := ((stretch d, whole 0), (cosine d, sine d)) in
  stored8 (fun '(a, b, c) =>
    let own := exact_add unit e in
    let other := exact_mul (exact_sub unit e)
      (exact_mul (exact_mul (letter_entry p a) (letter_entry q b)) (letter_entry r c)) in
    stored8 (fun j => exact_add (exact_mul own (A (a, b, c) j))
      (exact_mul other (A (letter_column p a, letter_column q b, letter_column r c) j)))).

Lemma exactly_turned_sound u d theta A : points_at d theta -> exists z, z <> zero /\
  values_of (exactly_turned u d A) = fun i j =>
    z * mul8 (turned_by id8 (word_matrix u) theta) (values_of A) i j.
Proof.
  intros (positive & cosine_is & sine_is).
  pose (z := real (2 * real_of (stretch d)) * exp_i (theta / 2)).
  exists z; split.
  { apply nonzero_product; [intros [= ?]; lra | apply unit_is_nonzero, modulus_exp_i]. }
  assert (complex_of (exact_add (stretch d, whole 0) (cosine d, sine d)) =
    z * real (cos (theta / 2)) /\
          complex_of (exact_sub (stretch d, whole 0) (cosine d, sine d)) =
            z * imaginary (- sin (theta / 2)))
    as [own other].
  { replace theta with (2 * (theta / 2))%R in cosine_is, sine_is by field.
    rewrite cos_2a_cos in cosine_is. rewrite sin_2a in sine_is.
    split; unfold z; by_surds; rewrite ?cosine_is, ?sine_is; simpl;
      ring [(sin_squared (theta / 2))]. }
  extensionality i; extensionality j. destruct u as [[p q] r], i as [[a b] c].
  unfold values_of at 1, exactly_turned. rewrite !stored8_same.
  rewrite complex_of_add, !complex_of_mul, own, other. fold (values_of A (a, b, c) j).
  change (complex_of (A ?i j)) with (values_of A i j).
  rewrite (identity_at (fun k => values_of A k j) (a, b, c)).
  rewrite (identity_at (fun k => values_of A k j) (letter_column _ _, _, _)).
  unfold mul8, over8, over4, over2, turned_by, word_matrix, id8, id4. cbn [fst snd].
  rewrite !entries_exactly. ring.
Qed.

Definition exact_matrix := stepped exactly_turned.

Lemma exact_matrix_sound turns : forall A B, exact_matrix (shape turns) A = Some B ->
  exists z, z <> zero /\ values_of B = fun i j => z * mul8 (matrix_of turns) (values_of A) i j.
Proof.
  induction turns as [|[u a] rest IH]; intros A B; cbn [matrix_of].
  - intros [= <-]. exists one; split; [apply unit_is_nonzero, modulus_one|].
    rewrite id8_left. extensionality i; extensionality j; ring.
  - intros (d & points & (z & nonzero & ->)%IH)%first_step.
    destruct (exactly_turned_sound u d _ A points) as (y & also & ->).
    exists (z * y); split; [now apply nonzero_product|]. rewrite mul8_assoc.
    generalize (mul8 (turned_by id8 (word_matrix u) (radians a)) (values_of A)); intro.
    extensionality i; extensionality j. unfold mul8, over8, over4, over2; ring.
Qed.

Definition exact_identity (i j : three_bits) : exact :=
  let '((a, b, c), (d, e, f)) :=
    (i, j) in gaussian (if eqb a d && eqb b e && eqb c f then 1 else 0) 0.

Lemma exact_identity_sound : values_of exact_identity = id8.
Proof.
  extensionality i; extensionality j. destruct i as [[a b] c], j as [[d e] f].
  unfold values_of, exact_identity, id8, id4, id2; cbn [fst snd]. rewrite complex_of_gaussian.
  destruct (eqb a d), (eqb b e), (eqb c f); parts; ring.
Qed.

Close Scope C_scope.
