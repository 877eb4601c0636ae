(** Finite sums and products over lists, of real and of complex numbers. *)

From Certkit Require Export Protocol Complex.

Open Scope R_scope.

(** * Real sums *)

Section Sums.
  Context {A : Type}.
  Implicit Types (l m : list A) (f g : A -> R).

  Lemma sum_cons a l f : sum (a :: l) f = f a + sum l f.
  Proof. reflexivity. Qed.

  Lemma sum_ext l f g : (forall a, In a l -> f a = g a) -> sum l f = sum l g.
  Proof. intros H; unfold sum; f_equal; now apply map_ext_in. Qed.

  Lemma sum_le l f g : (forall a, In a l -> f a <= g a) -> sum l f <= sum l g.
  Proof.
    induction l; intros H; [apply Rle_refl|]. apply Rplus_le_compat; [|apply IHl]; simpl in *; auto.
  Qed.

  Lemma sum_app l m f : sum (l ++ m) f = sum l f + sum m f.
  Proof. unfold sum; induction l; simpl; lra. Qed.

  Lemma sum_scaled c l f : sum l (fun a => c * f a) = c * sum l f.
  Proof. unfold sum; induction l as [|a l IH]; simpl; rewrite ?IH; ring. Qed.

  Lemma sum_plus l f g : sum l (fun a => f a + g a) = sum l f + sum l g.
  Proof. unfold sum; induction l; simpl; lra. Qed.

  Lemma sum_constant l c : sum l (fun _ => c) = INR (length l) * c.
  Proof. induction l; [cbn; ring|]. rewrite sum_cons, IHl. cbn [length]. rewrite S_INR; ring. Qed.

  Lemma sum_zero l f : (forall a, In a l -> f a = 0) -> sum l f = 0.
  Proof. intros H. rewrite (sum_ext _ _ _ H), sum_constant; ring. Qed.

  Lemma sum_not_negative l f : (forall a, In a l -> 0 <= f a) -> 0 <= sum l f.
  Proof. intros H. rewrite <- (sum_zero l (fun _ => 0)) by easy. now apply sum_le. Qed.

  Lemma sum_permuted l m f : Permutation l m -> sum l f = sum m f.
  Proof. induction 1; rewrite ?sum_cons; lra. Qed.

  Lemma sum_only l f a : NoDup l -> In a l -> (forall b, In b l -> b <> a -> f b = 0) ->
    sum l f = f a.
  Proof.
    intros distinct (before & after & ->)%in_split others.
    apply NoDup_remove_2 in distinct. rewrite in_app_iff in distinct.
    rewrite sum_app, sum_cons, !sum_zero; [ring | |]; intros b among;
      (apply others; [rewrite in_app_iff; simpl; tauto | intros ->; tauto]).
  Qed.

  Lemma sum_filter keep l f : sum (filter keep l) f = sum l (fun a => if keep a then f a else 0).
  Proof.
    induction l; [easy|]. cbn [filter]. rewrite sum_cons. destruct (keep a); rewrite ?sum_cons; lra.
  Qed.

  Lemma mean_ext l f g : (forall a, In a l -> f a = g a) -> mean l f = mean l g.
  Proof. intros H; unfold mean; f_equal; now apply sum_ext. Qed.

  Lemma mean_scaled c l f : mean l (fun a => c * f a) = c * mean l f.
  Proof. unfold mean, Rdiv; rewrite sum_scaled; ring. Qed.

  Lemma mean_constant l c : l <> [] -> mean l (fun _ => c) = c.
  Proof.
    intros some. unfold mean. rewrite sum_constant. field. apply not_0_INR. now destruct l.
  Qed.

  Lemma mean_le l f g : (forall a, In a l -> f a <= g a) -> mean l f <= mean l g.
  Proof.
    intros H. destruct l; [apply Rle_refl|]. apply Rmult_le_compat_r; [|now apply sum_le].
    apply Rlt_le, Rinv_0_lt_compat, lt_0_INR; simpl; lia.
  Qed.
End Sums.

Lemma sum_map {A B} (g : A -> B) l f : sum (map g l) f = sum l (fun a => f (g a)).
Proof. unfold sum; now rewrite map_map. Qed.

Lemma sum_flat_map {A B} (g : A -> list B) l f :
  sum (flat_map g l) f = sum l (fun a => sum (g a) f).
Proof. induction l; [easy|]. cbn [flat_map]. now rewrite sum_app, IHl. Qed.

Lemma sum_pairs {A B} (l : list A) (m : list B) f :
  sum (list_prod l m) f = sum l (fun a => sum m (fun b => f (a, b))).
Proof. induction l; [easy|]. cbn [list_prod]. now rewrite sum_app, sum_map, IHl. Qed.

Lemma sum_swap {A B} (l : list A) (m : list B) f :
  sum l (fun a => sum m (fun b => f a b)) = sum m (fun b => sum l (fun a => f a b)).
Proof. induction l; [now rewrite (sum_zero m)|]. now rewrite sum_cons, IHl, <- sum_plus. Qed.

Lemma mean_of_sums {A B} (l : list A) (m : list B) f :
  mean l (fun a => sum m (fun b => f a b)) = sum m (fun b => mean l (fun a => f a b)).
Proof.
  unfold mean, Rdiv. rewrite sum_swap, Rmult_comm, <- sum_scaled. apply sum_ext; intros; ring.
Qed.

Lemma sum_single (f : nat -> R) k n :
  sum (seq 0 n) (fun i => if i =? k then f i else 0) = if k <? n then f k else 0.
Proof.
  induction n; [easy|]. rewrite seq_S, sum_app, IHn. unfold sum; simpl.
  destruct (Nat.eqb_spec n k), (Nat.ltb_spec k n), (Nat.ltb_spec k (S n)); try lia; subst; ring.
Qed.

Lemma sum_sequences {A} (choices : list A) n f :
  sum (sequences choices (S n)) f =
  sum choices (fun a => sum (sequences choices n) (fun rest => f (a :: rest))).
Proof. cbn [sequences]. rewrite sum_flat_map. apply sum_ext; intros; apply sum_map. Qed.

Lemma among_sequences {A} (choices : list A) n : forall l,
  In l (sequences choices n) -> length l = n /\ incl l choices.
Proof.
  induction n; [now intros l [<- | []]|].
  intros l (a & first & (rest & <- & [<- others]%IHn)%in_map_iff)%in_flat_map.
  split; [easy | now apply incl_cons].
Qed.

Lemma sum_both f : sum both f = f false + f true.
Proof. cbn; ring. Qed.

Close Scope R_scope.
Open Scope C_scope.

(** * Complex sums *)

Definition added {A} (l : list A) (f : A -> C) : C :=
  complex (sum l (fun a => re (f a))) (sum l (fun a => im (f a))).

Ltac by_real_sums := apply by_parts; cbn [added re im add real zero].

Section Added.
  Context {A : Type}.
  Implicit Types (l m : list A) (f g : A -> C).

  Lemma added_nil f : added [] f = zero.
  Proof. reflexivity. Qed.

  Lemma added_cons a l f : added (a :: l) f = f a + added l f.
  Proof. reflexivity. Qed.

  Lemma added_ext l f g : (forall a, In a l -> f a = g a) -> added l f = added l g.
  Proof. intros H; by_real_sums; apply sum_ext; intros; now rewrite H. Qed.

  Lemma added_scaled c l f : added l (fun a => c * f a) = c * added l f.
  Proof. induction l; rewrite ?added_nil, ?added_cons, ?IHl; ring. Qed.

  Lemma added_plus l f g : added l (fun a => f a + g a) = added l f + added l g.
  Proof. by_real_sums; apply sum_plus. Qed.

  Lemma added_zero l f : (forall a, In a l -> f a = zero) -> added l f = zero.
  Proof. intros H; by_real_sums; apply sum_zero; intros; now rewrite H. Qed.

  Lemma added_permuted l m f : Permutation l m -> added l f = added m f.
  Proof. intros; by_real_sums; now apply sum_permuted. Qed.

  Lemma added_only l f a : NoDup l -> In a l -> (forall b, In b l -> b <> a -> f b = zero) ->
    added l f = f a.
  Proof.
    intros distinct among H. by_real_sums; (rewrite (sum_only l _ a); [easy ..|]); intros;
      now rewrite H.
  Qed.

  Lemma added_conjugate l f : conjugate (added l f) = added l (fun a => conjugate (f a)).
  Proof. induction l; rewrite ?added_nil, ?added_cons, <- ?IHl; parts; ring. Qed.

  (** * Products *)

  Lemma multiplied_nil f : multiplied [] f = one.
  Proof. reflexivity. Qed.

  Lemma multiplied_cons a l f : multiplied (a :: l) f = f a * multiplied l f.
  Proof. reflexivity. Qed.

  Ltac by_factors l IH := induction l as [|? l IH]; cbn [app];
    rewrite ?multiplied_nil, ?multiplied_cons.

  Lemma multiplied_ext l f g : (forall a, In a l -> f a = g a) -> multiplied l f = multiplied l g.
  Proof. intros H; unfold multiplied; f_equal; now apply map_ext_in. Qed.

  Lemma multiplied_app l m f : multiplied (l ++ m) f = multiplied l f * multiplied m f.
  Proof. by_factors l IH; rewrite ?IH; ring. Qed.

  Lemma multiplied_mul l f g : multiplied l (fun a => f a * g a) = multiplied l f * multiplied l g.
  Proof. by_factors l IH; rewrite ?IH; ring. Qed.

  Lemma multiplied_ones l f : (forall a, In a l -> f a = one) -> multiplied l f = one.
  Proof. by_factors l IH; [easy|]. intros H. rewrite H, IH by (simpl in *; auto). ring. Qed.

  Lemma multiplied_zero l f a : In a l -> f a = zero -> multiplied l f = zero.
  Proof.
    intros (before & after & ->)%in_split H. rewrite multiplied_app, multiplied_cons, H; ring.
  Qed.

  Lemma multiplied_only l f a : NoDup l -> In a l -> (forall b, In b l -> b <> a -> f b = one) ->
    multiplied l f = f a.
  Proof.
    intros distinct (before & after & ->)%in_split others.
    apply NoDup_remove_2 in distinct. rewrite in_app_iff in distinct.
    rewrite multiplied_app, multiplied_cons, !multiplied_ones; [ring | |]; intros b among;
      (apply others; [rewrite in_app_iff; simpl; tauto | intros ->; tauto]).
  Qed.

  Lemma multiplied_phases l f : (forall a, squared_modulus (f a) = 1%R) ->
    squared_modulus (multiplied l f) = 1%R.
  Proof. intros H. by_factors l IH; [apply modulus_one|]. rewrite modulus_mul, H, IH; ring. Qed.

  Lemma multiplied_conjugate l f :
    conjugate (multiplied l f) = multiplied l (fun a => conjugate (f a)).
  Proof. by_factors l IH; rewrite <- ?IH; parts; ring. Qed.

  Lemma sign_of_parity l (f : A -> bool) : sign (parity l f) = multiplied l (fun a => sign (f a)).
  Proof. by_factors l IH; [easy|]. rewrite <- IH. apply sign_xor. Qed.
End Added.

Lemma added_map {A B} (g : A -> B) l f : added (map g l) f = added l (fun a => f (g a)).
Proof. unfold added; now rewrite !sum_map. Qed.

Lemma added_flat_map {A B} (g : A -> list B) l f :
  added (flat_map g l) f = added l (fun a => added (g a) f).
Proof. unfold added; now rewrite !sum_flat_map. Qed.

Lemma added_swap {A B} (l : list A) (m : list B) f :
  added l (fun a => added m (fun b => f a b)) = added m (fun b => added l (fun a => f a b)).
Proof. by_real_sums; apply sum_swap. Qed.

Lemma added_both f : added both f = f false + f true.
Proof. by_real_sums; apply sum_both. Qed.

Lemma multiplied_map {A B} (g : A -> B) l f :
  multiplied (map g l) f = multiplied l (fun a => f (g a)).
Proof. unfold multiplied; now rewrite map_map. Qed.

Lemma multiplied_flat_map {A B} (g : A -> list B) l f :
  multiplied (flat_map g l) f = multiplied l (fun a => multiplied (g a) f).
Proof. induction l; [easy|]. cbn [flat_map]. now rewrite multiplied_app, IHl. Qed.

Close Scope C_scope.

(** * Parities *)

Lemma sign_injective a b : sign a = sign b -> a = b.
Proof. destruct a, b; intros E%(f_equal re); simpl in E; easy || lra. Qed.

Lemma parity_ext {A} (l : list A) f g : (forall a, In a l -> f a = g a) -> parity l f = parity l g.
Proof. intros H; unfold parity; f_equal; now apply map_ext_in. Qed.

Lemma parity_none {A} (l : list A) f : (forall a, In a l -> f a = false) -> parity l f = false.
Proof.
  intros H. apply sign_injective. rewrite sign_of_parity. apply multiplied_ones; intros.
  now rewrite H.
Qed.
