(** The complex numbers are a ring; and the sines and cosines that the gates need. *)

From Coq Require Export Lra Lia FunctionalExtensionality.
From Certkit Require Export Statement.

Definition opp (a : C) : C := complex (- re a) (- im a).
Definition sub (a b : C) : C := add a (opp b).
Definition conjugate (a : C) : C := complex (re a) (- im a).
Definition zero : C := real 0.
Definition one : C := real 1.
Definition imaginary (y : R) : C := complex 0 y.

Declare Scope C_scope.
Delimit Scope C_scope with C.
Bind Scope C_scope with C.
Infix "+" := add : C_scope.
Infix "*" := mul : C_scope.

Lemma by_parts a b : re a = re b -> im a = im b -> a = b.
Proof. destruct a, b; simpl; congruence. Qed.

Ltac parts := apply by_parts; simpl.

Lemma complex_ring : ring_theory zero one add mul sub opp eq.
Proof. split; intros; parts; ring. Qed.
Add Ring complex_ring : complex_ring.

Open Scope R_scope.

Lemma modulus_mul a b : squared_modulus (a * b) = squared_modulus a * squared_modulus b.
Proof. unfold squared_modulus; simpl; ring. Qed.

Lemma modulus_one : squared_modulus one = 1.
Proof. unfold squared_modulus; simpl; ring. Qed.

Lemma modulus_real x : squared_modulus (real x) = x * x.
Proof. unfold squared_modulus; simpl; ring. Qed.

Lemma modulus_not_negative a : 0 <= squared_modulus a.
Proof. unfold squared_modulus; nra. Qed.

Lemma sin_squared x : sin x * sin x = 1 - cos x * cos x.
Proof. pose proof (sin2_cos2 x) as H; unfold Rsqr in H; lra. Qed.

Lemma modulus_exp_i x : squared_modulus (exp_i x) = 1.
Proof. unfold squared_modulus; simpl; rewrite sin_squared; ring. Qed.

Lemma exp_i_add x y : exp_i (x + y) = (exp_i x * exp_i y)%C.
Proof. parts; [rewrite cos_plus | rewrite sin_plus]; ring. Qed.

Lemma exp_i_0 : exp_i 0 = one.
Proof. parts; [apply cos_0 | apply sin_0]. Qed.

Lemma exp_i_PI : exp_i PI = real (-1).
Proof. parts; [apply cos_PI | apply sin_PI]. Qed.

Lemma exp_i_whole_turns m : exp_i (2 * (IZR m * PI)) = one.
Proof.
  assert (H : sin (IZR m * PI) = 0) by (apply sin_eq_0_1; eauto).
  parts; [rewrite cos_2a_sin | rewrite sin_2a]; rewrite H; ring.
Qed.

Lemma root_two_squared : sqrt 2 * sqrt 2 = 2.
Proof. apply sqrt_sqrt; lra. Qed.

Lemma inverse_root_two : / sqrt 2 = sqrt 2 / 2.
Proof.
  pose proof sqrt2_neq_0. apply Rmult_eq_reg_l with (sqrt 2); [|assumption].
  rewrite Rinv_r by assumption. pose proof root_two_squared; lra.
Qed.

Lemma exp_i_eighth : exp_i (PI / 4) = complex (sqrt 2 / 2) (sqrt 2 / 2).
Proof. parts; rewrite ?cos_PI4, ?sin_PI4, <- inverse_root_two; lra. Qed.

Lemma exp_i_quarter : exp_i (PI / 2) = imaginary 1.
Proof. parts; [apply cos_PI2 | apply sin_PI2]. Qed.

Definition sign (b : bool) : C := if b then opp one else one.
Definition if_set (b : bool) (c : C) : C := if b then c else one.
Definition root_half : C := real (/ sqrt 2).

Lemma real_sign (b : bool) : real (if b then -1 else 1) = sign b.
Proof. destruct b; parts; ring. Qed.

Lemma sign_xor a b : sign (xorb a b) = (sign a * sign b)%C.
Proof. destruct a, b; cbn [xorb sign]; ring. Qed.

Lemma modulus_sign b : squared_modulus (sign b) = 1.
Proof. destruct b; unfold squared_modulus; simpl; ring. Qed.

Lemma exp_i_half_turn : exp_i PI = opp one.
Proof. rewrite exp_i_PI; parts; ring. Qed.

Lemma exp_i_undone a : (exp_i a * exp_i (- a))%C = one.
Proof. now rewrite <- exp_i_add, Rplus_opp_r, exp_i_0. Qed.

Fixpoint power (a : C) (n : nat) : C := match n with O => one | S n => (power a n * a)%C end.

Lemma exp_i_multiple x n : exp_i (INR n * x) = power (exp_i x) n.
Proof.
  induction n as [|n IH]; [simpl; rewrite Rmult_0_l; apply exp_i_0|].
  rewrite S_INR, Rmult_plus_distr_r, Rmult_1_l, exp_i_add, IH; reflexivity.
Qed.

(** Only the remainder matters, if so many steps make a whole turn. *)
Lemma exp_i_steps step n k : (0 < n)%Z -> IZR n * step = 2 * PI ->
  exp_i (IZR k * step) = power (exp_i step) (Z.to_nat (k mod n)).
Proof.
  intros positive whole. pose proof (Z.mod_pos_bound k n positive).
  rewrite <- exp_i_multiple, INR_IZR_INZ, Z2Nat.id by lia.
  rewrite (Z.div_mod k n) at 1 by lia. rewrite plus_IZR, mult_IZR.
  replace (_ * step) with (2 * (IZR (k / n) * PI) + IZR (k mod n) * step) by nra.
  rewrite exp_i_add, exp_i_whole_turns; ring.
Qed.

Close Scope R_scope.
