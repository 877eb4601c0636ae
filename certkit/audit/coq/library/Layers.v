(** A matrix on each of the first rows; and a state under a Pauli frame and phases. *)

From Certkit Require Export Gates.

Fixpoint layer (m : nat -> matrix) (n : nat) (psi : state) : state :=
  match n with O => psi | S q => on q (m q) (layer m q psi) end.

Global Instance layer_linear m n : Linear (layer m n).
Proof.
  induction n; [apply linear_identity|]. now apply (linear_composition (on n (m n)));
    [apply on_linear|].
Qed.

Definition times (m k : matrix) : matrix :=
  fun i j => (m i false * k false j + m i true * k true j)%C.

Lemma layer_commutes m n q k psi : n <= q -> layer m n (on q k psi) = on q k (layer m n psi).
Proof. induction n; [easy|]. intros; simpl. rewrite IHn, on_commute by lia; reflexivity. Qed.

Lemma layer_layer m k n psi :
  layer m n (layer k n psi) = layer (fun q => times (m q) (k q)) n psi.
Proof. induction n; [easy|]. simpl. now rewrite layer_commutes, on_on, IHn. Qed.

Definition alike_matrices (m k : matrix) : Prop :=
  exists c, squared_modulus c = 1%R /\ forall i j, m i j = (c * k i j)%C.

Lemma layer_alike m k n : (forall q, q < n -> alike_matrices (m q) (k q)) -> layer m n == layer k n.
Proof.
  induction n; [reflexivity|]. intros H.
  apply (alike_composition (on n (m n)) (on n (k n))); [apply on_linear | | auto].
  destruct (H n) as (c & unit & E); [lia|]. exists c; split; [easy|]. intro; now apply on_scaled.
Qed.

Lemma rows_in_turn (step : nat -> operator) m n psi :
  (forall q phi, step q phi = on q (m q) phi) ->
  fold_left (fun phi q => step q phi) (seq 0 n) psi = layer m n psi.
Proof. intros H; induction n; [easy|]. rewrite seq_S, fold_left_app, IHn; apply H. Qed.

Lemma gates_by_row (gates : nat -> list gate) m n psi :
  (forall q phi, run (gates q) phi = on q (m q) phi) ->
  run (flat_map gates (seq 0 n)) psi = layer m n psi.
Proof.
  intros H; induction n; [easy|].
  rewrite seq_S, flat_map_app, run_app, IHn; simpl. now rewrite app_nil_r.
Qed.

(** * Frames *)

(** Z^z, then X^x, then the phase t. *)
Definition cover (x z : bool) (t : R) : matrix := fun i j =>
  if eqb (xorb i x) j then (if_set i (exp_i t) * sign (z && j))%C else zero.

Definition covered (x z : nat -> bool) (t : nat -> R) : nat -> operator :=
  layer (fun q => cover (x q) (z q) (t q)).

Lemma frame_meaning n xs zs psi :
  run (frame n xs zs) psi =
    covered (fun q => nth q xs false) (fun q => nth q zs false) (fun _ => 0%R) n psi.
Proof.
  apply gates_by_row. intros q phi. extensionality b. unfold on, cover. rewrite exp_i_0.
  destruct (nth q xs false), (nth q zs false);
    cbv [Named.x Named.z app run act flip phase_on forallb];
    rewrite ?exp_i_half_turn; by_bit b q; cbn [xorb eqb andb negb if_set sign]; ring.
Qed.

Lemma phase_meaning q t psi : phase_on [q] t psi = on q (cover false false t) psi.
Proof.
  extensionality b. unfold on, cover, phase_on; cbn [forallb].
  by_bit b q; cbn [xorb eqb andb if_set sign]; ring.
Qed.

Lemma phases_meaning n (a : nat -> angle) psi :
  run (map (fun q => Phase q (a q)) (seq 0 n)) psi =
  covered (fun _ => false) (fun _ => false) (fun q => radians (a q)) n psi.
Proof.
  unfold covered. induction n; [easy|]. rewrite seq_S, map_app, run_app, IHn. apply phase_meaning.
Qed.

Lemma covered_twice x z t x' z' x'' z'' n :
  (forall q, q < n -> x'' q = xorb (x q) (x' q) /\ z'' q = xorb (z q) (z' q)) ->
  (fun psi => covered x z t n (covered x' z' (fun _ => 0%R) n psi)) == covered x'' z'' t n.
Proof.
  intros H. unfold covered. rewrite (alike_if_equal _ _ (layer_layer _ _ n)).
  apply layer_alike. intros q [-> ->]%H. exists (sign (z q && x' q)); split; [apply modulus_sign|].
  unfold times, cover. rewrite exp_i_0.
  destruct (x q), (z q), (x' q), (z' q); intros [] []; cbn [xorb eqb andb negb if_set sign]; ring.
Qed.

(** * A frame only moves amplitudes, and multiplies them by phases *)

Fixpoint product (f : nat -> C) (n : nat) : C :=
  match n with O => one | S q => (f q * product f q)%C end.

Lemma product_ext f g n : (forall q, q < n -> f q = g q) -> product f n = product g n.
Proof. induction n; [easy|]. intros H; simpl. rewrite H, IHn; auto. Qed.

Lemma product_mul f g n : product (fun q => f q * g q)%C n = (product f n * product g n)%C.
Proof. induction n; cbn [product]; rewrite ?IHn; ring. Qed.

Lemma product_of_one a (v : nat -> bool) n :
  product (fun q => sign ((q =? a) && v q)) n = sign ((a <? n) && v a).
Proof.
  induction n; [easy|]. cbn [product]. rewrite IHn.
  destruct (Nat.eqb_spec n a), (Nat.ltb_spec a n), (Nat.ltb_spec a (S n)); try lia; subst;
    cbn [andb sign]; ring.
Qed.

Definition shifted (x : nat -> bool) (n : nat) (b : bits) : bits :=
  fun q => xorb (b q) ((q <? n) && x q).

Definition cover_phase (x z : nat -> bool) (t : nat -> R) (n : nat) (b : bits) : C :=
  product (fun q => if_set (b q) (exp_i (t q)) * sign (z q && xorb (b q) (x q)))%C n.

Lemma covered_meaning x z t n psi b :
  covered x z t n psi b = (cover_phase x z t n b * psi (shifted x n b))%C.
Proof.
  unfold covered. revert b; induction n; intro b.
  - replace (shifted x 0 b) with b by (extensionality q; unfold shifted; now destruct (b q)).
    cbn [layer cover_phase product]; ring.
  - assert (same : forall v, cover_phase x z t n (set n v b) = cover_phase x z t n b)
      by (intro; apply product_ext; intros; now rewrite set_elsewhere by lia).
    replace (shifted x (S n) b) with (shifted x n (set n (xorb (b n) (x n)) b)).
    + cbn [layer]. unfold on. rewrite !IHn, !same. unfold cover_phase, cover; cbn [product].
      destruct (b n), (x n); cbn [xorb eqb negb]; ring.
    + extensionality q. unfold shifted, set.
      destruct (Nat.eqb_spec q n), (Nat.ltb_spec q n), (Nat.ltb_spec q (S n)); try lia; subst;
        cbn [andb]; now rewrite ?xorb_false_r.
Qed.

Lemma modulus_cover_phase x z t n b : squared_modulus (cover_phase x z t n b) = 1%R.
Proof.
  unfold cover_phase. induction n; cbn [product]; [apply modulus_one|].
  rewrite !modulus_mul, IHn, modulus_sign.
  destruct (b n); cbn [if_set]; rewrite ?modulus_exp_i, ?modulus_one; ring.
Qed.

Lemma rung_meaning a c psi b : phase_on [a; c] PI psi b = (sign (b a && b c) * psi b)%C.
Proof.
  unfold phase_on; cbn [forallb]. rewrite exp_i_half_turn.
  destruct (b a), (b c); cbn [andb sign]; ring.
Qed.

Lemma rung_past_frame x z t n a c : a < n -> c < n ->
  (fun psi => phase_on [a; c] PI (covered x z t n psi)) ==
  (fun psi => covered x (fun q => xorb (z q) (xorb ((q =? a) && x c) ((q =? c) && x a))) t n
                (phase_on [a; c] PI psi)).
Proof.
  intros Ha%Nat.ltb_lt Hc%Nat.ltb_lt. exists (sign (x a && x c)); split; [apply modulus_sign|].
  intro psi; pointwise. rewrite rung_meaning, !covered_meaning, rung_meaning.
  set (moved := fun q => xorb (b q) (x q)).
  replace (cover_phase x (fun q => xorb (z q) _) t n b) with
    (cover_phase x z t n b * (product (fun q => sign ((q =? a) && (x c && moved q))) n *
                              product (fun q => sign ((q =? c) && (x a && moved q))) n))%C.
  - rewrite (product_of_one a (fun q => x c && moved q)),
    (product_of_one c (fun q => x a && moved q)).
    generalize (psi (shifted x n b)); intro amplitude. unfold moved, shifted. rewrite Ha, Hc.
    cbn [andb]. destruct (b a), (b c), (x a), (x c); cbn [xorb andb negb sign]; ring.
  - unfold cover_phase. rewrite <- !product_mul. apply product_ext; intros q _. fold (moved q).
    destruct (z q), (q =? a), (q =? c), (x a), (x c), (moved q); cbn [xorb andb negb sign]; ring.
Qed.
