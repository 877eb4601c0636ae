(** Matrices on one, two and three qubits, as functions of their indices. *)

From Certkit Require Export Complex.

Open Scope C_scope.

(** * The complex numbers are a field, with square roots *)

Lemma has_an_inverse z : z <> zero -> exists y, y * z = one.
Proof.
  intros nonzero. assert (squared_modulus z <> 0%R).
  { unfold squared_modulus. contradict nonzero. parts; nra. }
  exists (real (/ squared_modulus z) * conjugate z). unfold squared_modulus in *. parts; now field.
Qed.

Lemma zero_or_not z : z = zero \/ z <> zero.
Proof.
  destruct (Req_dec (re z) 0), (Req_dec (im z) 0); [left; now parts | ..]; right; now intros ->.
Qed.

Lemma cancel z a b : z <> zero -> z * a = z * b -> a = b.
Proof.
  intros [y inverse]%has_an_inverse E. transitivity (y * (z * a)); [|rewrite E]; ring [inverse].
Qed.

Lemma zero_product a b : a * b = zero -> a = zero \/ b = zero.
Proof.
  intros E. destruct (zero_or_not a); [now left | right]. apply (cancel a); [easy | ring [E]].
Qed.

Lemma zero_square a : a * a = zero -> a = zero.
Proof. now intros [|]%zero_product. Qed.

Lemma nonzero_product a b : a <> zero -> b <> zero -> a * b <> zero.
Proof. now intros ? ? [|]%zero_product. Qed.

Lemma unit_is_nonzero z : squared_modulus z = 1%R -> z <> zero.
Proof. intros unit ->. unfold squared_modulus in unit; simpl in unit; lra. Qed.

Lemma no_difference a b : sub a b = zero -> a = b.
Proof. intros E. transitivity (sub a b + b); [|rewrite E]; ring. Qed.

Lemma has_a_square_root z : exists y, y * y = z.
Proof.
  destruct z as [x y]. pose (r := sqrt (x * x + y * y)).
  assert (r * r = x * x + y * y /\ 0 <= r)%R as [square positive]
    by (split; [apply sqrt_sqrt; nra | apply sqrt_pos]).
  assert (a := sqrt_sqrt ((r + x) / 2) ltac:(nra)).
  assert (b := sqrt_sqrt ((r - x) / 2) ltac:(nra)).
  set (u := sqrt ((r + x) / 2)) in *. set (v := sqrt ((r - x) / 2)) in *.
  assert ((2 * u * v - y) * (2 * u * v + y) = 0)%R as [|]%Rmult_integral
    by (transitivity (4 * (u * u) * (v * v) - y * y)%R; [ring | rewrite a, b; lra]).
  - exists (complex u v). parts; lra.
  - exists (complex u (- v)). parts; lra.
Qed.

Lemma has_two_roots t d : exists x y, t = x + y /\ d = x * y.
Proof.
  destruct (has_a_square_root (sub (t * t) (real 4 * d))) as [s square].
  exists (real (/ 2) * (t + s)), (real (/ 2) * sub t s). split; [parts; field|].
  transitivity (real (/ 4) * sub (t * t) (s * s)); [rewrite square|]; parts; field.
Qed.

(** * Products *)

Notation two_bits := (bool * bool)%type.
Notation three_bits := (bool * bool * bool)%type.
Notation M2 := (bool -> bool -> C).
Notation M4 := (two_bits -> two_bits -> C).
Notation M8 := (three_bits -> three_bits -> C).

Definition over2 (f : bool -> C) : C := f false + f true.
Definition over4 (f : two_bits -> C) : C := over2 (fun a => over2 (fun b => f (a, b))).
Definition over8 (f : three_bits -> C) : C := over4 (fun ab => over2 (fun c => f (ab, c))).

Definition mul2 (A B : M2) : M2 := fun i j => over2 (fun k => A i k * B k j).
Definition mul4 (A B : M4) : M4 := fun i j => over4 (fun k => A i k * B k j).
Definition mul8 (A B : M8) : M8 := fun i j => over8 (fun k => A i k * B k j).

Definition id2 : M2 := fun i j => if eqb i j then one else zero.
Definition id4 : M4 := fun i j => id2 (fst i) (fst j) * id2 (snd i) (snd j).
Definition id8 : M8 := fun i j => id4 (fst i) (fst j) * id2 (snd i) (snd j).

(** A matrix on the second of two qubits; and one on the qubits A and B, or B and C, of three. *)
Definition on_second (X : M2) : M4 := fun i j => id2 (fst i) (fst j) * X (snd i) (snd j).
Definition on_ab (G : M4) : M8 := fun i j => G (fst i) (fst j) * id2 (snd i) (snd j).
Definition on_bc (G : M4) : M8 := fun i j =>
  id2 (fst (fst i)) (fst (fst j)) * G (snd (fst i), snd i) (snd (fst j), snd j).

Ltac each_value i :=
  lazymatch type of i with
  | bool => destruct i
  | _ => let rest := fresh "rest" in destruct i as [rest []]; each_value rest
  end.
Ltac as_scalars := cbv - [add mul sub opp zero one real imaginary cos sin Rdiv Ropp IZR].
Ltac by_entries :=
  let i := fresh "i" in let j := fresh "j" in
  extensionality i; extensionality j; each_value i; each_value j; as_scalars.

Lemma mul4_assoc A B D : mul4 (mul4 A B) D = mul4 A (mul4 B D).
Proof. extensionality i; extensionality j; as_scalars; ring. Qed.

Lemma mul8_assoc A B D : mul8 (mul8 A B) D = mul8 A (mul8 B D).
Proof. extensionality i; extensionality j; as_scalars; ring. Qed.

Lemma id4_left A : mul4 id4 A = A.
Proof. extensionality i; extensionality j. destruct i as [[] []]; as_scalars; ring. Qed.

Lemma id4_right A : mul4 A id4 = A.
Proof. extensionality i; extensionality j. destruct j as [[] []]; as_scalars; ring. Qed.

Lemma id8_left A : mul8 id8 A = A.
Proof. extensionality i; extensionality j. destruct i as [[[] []] []]; as_scalars; ring. Qed.

Lemma id8_right A : mul8 A id8 = A.
Proof. extensionality i; extensionality j. destruct j as [[[] []] []]; as_scalars; ring. Qed.

Lemma on_ab_mul G H : mul8 (on_ab G) (on_ab H) = on_ab (mul4 G H).
Proof. extensionality i; extensionality j. destruct i as [i []], j as [j []]; as_scalars; ring. Qed.

Lemma on_bc_mul G H : mul8 (on_bc G) (on_bc H) = on_bc (mul4 G H).
Proof.
  extensionality i; extensionality j. destruct i as [[[] b] c], j as [[[] b'] c']; as_scalars; ring.
Qed.

Lemma on_bc_id : on_bc id4 = id8.
Proof. extensionality i; extensionality j. unfold on_bc, id8, id4; cbn [fst snd]; ring. Qed.

Lemma on_c_commutes G e :
  mul8 (on_bc (on_second e)) (on_ab G) = mul8 (on_ab G) (on_bc (on_second e)).
Proof. by_entries; ring. Qed.

(** * Determinants *)

Definition trace2 (A : M2) : C := A false false + A true true.
Definition det2 (A : M2) : C := sub (A false false * A true true) (A false true * A true false).
Definition adjugate (A : M2) : M2 :=
  fun i j => if eqb i j then A (negb i) (negb j) else opp (A i j).

(** Laplace's expansion by the first two rows, in any arithmetic. *)
Definition determinant {T} (plus minus times : T -> T -> T) (A : two_bits -> two_bits -> T) : T :=
  let minor upper i j := minus (times (A (upper, false) i) (A (upper, true) j))
                               (times (A (upper, false) j) (A (upper, true) i)) in
  let term i j k l := plus (times (minor false i j) (minor true k l))
                           (times (minor false k l) (minor true i j)) in
  minus (plus (term (false, false) (false, true) (true, false) (true, true))
              (term (false, false) (true, true) (false, true) (true, false)))
        (term (false, false) (true, false) (false, true) (true, true)).

Definition det4 : M4 -> C := determinant add sub mul.

Lemma det2_mul A B : det2 (mul2 A B) = det2 A * det2 B.
Proof. as_scalars; ring. Qed.

Lemma det4_mul A B : det4 (mul4 A B) = det4 A * det4 B.
Proof. as_scalars; ring. Qed.

Lemma det4_on_second X : det4 (on_second X) = det2 X * det2 X.
Proof. as_scalars; ring. Qed.

Lemma det4_id : det4 id4 = one.
Proof. as_scalars; ring. Qed.

Definition is_invertible (A : M4) : Prop := det4 A <> zero.

Lemma id4_invertible : is_invertible id4.
Proof. unfold is_invertible. rewrite det4_id. apply unit_is_nonzero, modulus_one. Qed.

Lemma product_invertible A B : is_invertible A -> is_invertible B -> is_invertible (mul4 A B).
Proof. unfold is_invertible. rewrite det4_mul. apply nonzero_product. Qed.

Lemma has_an_inverse_matrix A : is_invertible A ->
  exists B, is_invertible B /\ mul4 B A = id4 /\ mul4 A B = id4.
Proof.
  intros [y inverse]%has_an_inverse.
  pose (B := fun i j : two_bits => y * det4 (fun r c =>
    if eqb (fst r) (fst j) && eqb (snd r) (snd j) then id4 c i else A r c)).
  assert (mul4 B A = (fun i j => y * det4 A * id4 i j) /\ mul4 A B =
    (fun i j => y * det4 A * id4 i j))
    as [first second] by (split; by_entries; ring).
  replace (fun i j => y * det4 A * id4 i j) with id4 in *
    by (extensionality i; extensionality j; rewrite inverse; ring).
  clearbody B. exists B; split; [|now split]. intros singular. apply id4_invertible.
  rewrite <- first, det4_mul, singular; ring.
Qed.

Close Scope C_scope.
