(** Upper bounds on numbers of any size, as an integer times a power of two. *)

From Certkit Require Export Sums.

Record number := binary { mantissa : Z; exponent : Z }.

Open Scope Z_scope.

(** The number is below 2 to this power. *)
Definition magnitude (x : number) : Z := exponent x + Z.succ (Z.log2 (mantissa x)).

(** How many units of 2^e cover the number. A long shift would be slow, and is never needed. *)
Definition in_units (e : Z) (x : number) : Z :=
  if magnitude x <=? e then 1 else - Z.shiftl (- mantissa x) (exponent x - e).

Definition exact_product (x y : number) :=
  binary (mantissa x * mantissa y) (exponent x + exponent y).

Section Arithmetic.
  Variable precision : Z.

  Definition up_to_precision (x : number) : number :=
    let e := magnitude x - precision in binary (in_units e x) e.

  Definition up_one : number := up_to_precision (binary 1 0).

  (** x a / b *)
  Definition up_ratio (x : number) (a b : Z) : number :=
    let room := Z.succ (Z.log2 b) in
    up_to_precision (binary (- (- Z.shiftl (mantissa x * a) room / b)) (exponent x - room)).

  Definition up_sum (x y : number) : number :=
    let e := Z.max (magnitude x) (magnitude y) - precision in
      binary (in_units e x + in_units e y) e.
End Arithmetic.

(** A table's entry keeps its magnitude, so that a negligible product costs two additions. *)
Definition sized (x : number) : Z * number := (magnitude x, x).
Definition no_entry := sized (binary 0 0).

Definition term_in_units (e : Z) (a b c : Z * number) : Z :=
  if fst a + fst b + fst c <=? e then 1
  else in_units e (exact_product (exact_product (snd a) (snd b)) (snd c)).

Fixpoint dot_in_units (e : Z) (count : nat) (a b c : list (Z * number)) : Z :=
  match count with
  | O => 0
  | S count => term_in_units e (hd no_entry a) (hd no_entry b) (hd no_entry c) +
               dot_in_units e count (tl a) (tl b) (tl c)
  end.

Close Scope Z_scope.
Open Scope R_scope.

(** * What they mean *)

Definition two_to (e : Z) : R := powerRZ 2 e.
Definition worth (x : number) : R := IZR (mantissa x) * two_to (exponent x).
Definition bounds (x : number) (r : R) : Prop := 0 <= r <= worth x.

Lemma two_to_positive e : 0 < two_to e.
Proof. apply powerRZ_lt; lra. Qed.

Lemma two_to_sum a b : two_to (a + b) = two_to a * two_to b.
Proof. apply powerRZ_add; lra. Qed.

Lemma two_to_split a b : two_to a = two_to (a - b) * two_to b.
Proof. rewrite <- two_to_sum. f_equal; lia. Qed.

Lemma two_to_whole e : (0 <= e)%Z -> two_to e = IZR (2 ^ e).
Proof. destruct e; [easy | intros _; symmetry; apply Zpower_pos_powerRZ | lia]. Qed.

Lemma two_to_le a b : (a <= b)%Z -> two_to a <= two_to b.
Proof.
  intros. rewrite (two_to_split b a), (two_to_whole (b - a)) by lia. pose proof (two_to_positive a).
  assert (1 <= IZR (2 ^ (b - a))) by (apply IZR_le; pose proof (Z.pow_pos_nonneg 2 (b - a)); lia).
  nra.
Qed.

Lemma below_its_magnitude x : worth x <= two_to (magnitude x).
Proof.
  unfold worth, magnitude. pose proof (Z.log2_nonneg (mantissa x)).
  rewrite two_to_sum, (two_to_whole (Z.succ _)), Rmult_comm by lia.
  apply Rmult_le_compat_l; [apply Rlt_le, two_to_positive | apply IZR_le].
  destruct (Z.lt_ge_cases 0 (mantissa x)) as [?%Z.log2_spec | ]; [lia|].
  pose proof (Z.pow_nonneg 2 (Z.succ (Z.log2 (mantissa x)))); lia.
Qed.

Lemma ceiling a b : (0 < b)%Z -> IZR a <= IZR (- (- a / b)) * IZR b.
Proof.
  intros positive. rewrite <- mult_IZR. apply IZR_le. pose proof (Z.mul_div_le (- a) b). lia.
Qed.

Lemma in_units_covers e x : worth x <= IZR (in_units e x) * two_to e.
Proof.
  unfold in_units. destruct (Z.leb_spec (magnitude x) e) as [small%two_to_le | _].
  - pose proof (below_its_magnitude x). lra.
  - unfold worth. destruct (Z.le_gt_cases e (exponent x)).
    + rewrite Z.shiftl_mul_pow2, (two_to_split (exponent x) e), (two_to_whole (_ - _)) by lia.
      rewrite opp_IZR, mult_IZR, opp_IZR. lra.
    + rewrite Z.shiftl_div_pow2, (two_to_split e (exponent x)), (two_to_whole (_ - _)),
        <- Rmult_assoc by lia.
      apply Rmult_le_compat_r; [apply Rlt_le, two_to_positive|].
      replace (- (exponent x - e))%Z with (e - exponent x)%Z by lia.
      apply ceiling, Z.pow_pos_nonneg; lia.
Qed.

Lemma exact_product_bounds x y r s : bounds x r -> bounds y s -> bounds (exact_product x y) (r * s).
Proof.
  unfold bounds. replace (worth (exact_product x y)) with (worth x * worth y); [nra|].
  unfold worth; simpl. rewrite mult_IZR, two_to_sum; ring.
Qed.

Section Meaning.
  Variable precision : Z.

  Lemma up_to_precision_bounds x r : bounds x r -> bounds (up_to_precision precision x) r.
  Proof. intros [? H]. split; [easy|]. apply (Rle_trans _ _ _ H), in_units_covers. Qed.

  Lemma up_one_bounds : bounds (up_one precision) 1.
  Proof. apply up_to_precision_bounds. unfold bounds, worth, two_to; simpl; lra. Qed.

  Lemma up_ratio_bounds x r a b s : bounds x r -> (0 <= a)%Z -> (0 < b)%Z ->
    s * IZR b = r * IZR a -> bounds (up_ratio precision x a b) s.
  Proof.
    intros [low high] numerator%IZR_le denominator ratio. apply up_to_precision_bounds.
    pose proof (IZR_lt _ _ denominator). split; [nra|]. unfold worth in *; cbn [mantissa exponent].
    set (room := Z.succ (Z.log2 b)). assert (0 <= room)%Z by (pose proof (Z.log2_nonneg b); lia).
    pose proof (ceiling (Z.shiftl (mantissa x * a) room) b denominator) as covering.
    set (quotient := IZR (- _)) in *.
    rewrite Z.shiftl_mul_pow2, !mult_IZR, <- two_to_whole in covering by easy.
    rewrite (two_to_split _ room) in high. pose proof (two_to_positive (exponent x - room)).
    apply Rmult_le_reg_r with (IZR b); [easy|]. nra.
  Qed.

  Lemma up_sum_bounds x y r s : bounds x r -> bounds y s -> bounds (up_sum precision x y) (r + s).
  Proof.
    unfold up_sum, bounds. set (e := (_ - precision)%Z). unfold worth at 3; cbn [mantissa exponent].
    pose proof (in_units_covers e x). pose proof (in_units_covers e y). rewrite plus_IZR. lra.
  Qed.
End Meaning.

(** * Tables *)

(** The list starts with bounds on the first values of f. *)
Fixpoint tabulates (count : nat) (l : list number) (f : nat -> R) : Prop :=
  match count, l with
  | O, _ => True
  | S count, x :: rest => bounds x (f 0%nat) /\ tabulates count rest (fun i => f (S i))
  | S _, [] => False
  end.

Lemma tabulates_less count : forall l f fewer g, tabulates count l f -> (fewer <= count)%nat ->
  (forall i, (i < fewer)%nat -> f i = g i) -> tabulates fewer l g.
Proof.
  induction count as [|count IH]; intros [|x rest] f [|fewer] g; simpl; try easy; try lia.
  intros [first others] ? agree. split; [now rewrite <- agree by lia|].
  apply (IH _ _ _ _ others); [|intros; apply agree]; lia.
Qed.

Lemma tabulates_skipn skipped count : forall l f, tabulates (skipped + count) l f ->
  tabulates count (skipn skipped l) (fun i => f (skipped + i)%nat).
Proof.
  induction skipped as [|skipped IH]; [easy|]. intros [|x rest] f; [easy|]. intros [_ H].
  exact (IH _ _ H).
Qed.

Lemma tabulates_repeat x n count l : forall f, (forall i, (i < n)%nat -> bounds x (f i)) ->
  tabulates count l (fun i => f (n + i)%nat) -> tabulates (n + count) (repeat x n ++ l) f.
Proof.
  induction n as [|n IH]; [easy|]. intros f first others.
  split; [apply first; lia | apply IH; [intros; apply first; lia | easy]].
Qed.

Lemma term_covers e x y z r s t : bounds x r -> bounds y s -> bounds z t ->
  0 <= r * s * t <= IZR (term_in_units e (sized x) (sized y) (sized z)) * two_to e.
Proof.
  intros first second third.
  pose proof (exact_product_bounds _ _ _ _ (exact_product_bounds _ _ _ _ first second) third)
    as [low high].
  split; [easy|]. unfold term_in_units; cbn [sized fst snd].
  destruct (Z.leb_spec (magnitude x + magnitude y + magnitude z) e) as [small%two_to_le | _].
  - rewrite !two_to_sum in small. rewrite Rmult_1_l. eapply Rle_trans; [|exact small].
    pose proof (below_its_magnitude x). pose proof (below_its_magnitude y).
    pose proof (below_its_magnitude z). unfold bounds in *. repeat apply Rmult_le_compat; nra.
  - apply (Rle_trans _ _ _ high), in_units_covers.
Qed.

Lemma dot_bounds e count : forall a b c f g h,
  tabulates count a f -> tabulates count b g -> tabulates count c h ->
  bounds (binary (dot_in_units e count (map sized a) (map sized b) (map sized c)) e)
         (sum (seq 0 count) (fun i => f i * g i * h i)).
Proof.
  unfold bounds, worth; cbn [mantissa exponent].
  induction count as [|count IH]; [intros; cbn; lra|].
  intros [|x a] [|y b] [|z c] f g h; try easy. intros [first a'] [second b'] [third c'].
  cbn [seq dot_in_units map hd tl]. rewrite sum_cons, <- seq_shift, sum_map, plus_IZR.
  pose proof (IH _ _ _ _ _ _ a' b' c'). pose proof (term_covers e _ _ _ _ _ _ first second third).
  cbv beta in *. lra.
Qed.

Close Scope R_scope.
