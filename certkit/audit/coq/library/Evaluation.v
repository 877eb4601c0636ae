(** A quadratic form of the coefficients is, in each angle, a trigonometric polynomial of degree 2.
    If it has one value at five multiples of pi/4, it has that value at every real angle. *)

From Certkit Require Export ThreeBlocks Surds.

Open Scope R_scope.

(** * Quadratic forms *)

Definition mix (a : R) (v : vector) (b : R) (w : vector) : vector :=
  fun p t => a * v p t + b * w p t.

Definition bilinear (B : vector -> vector -> R) : Prop := forall a v b v' c w d w',
  B (mix a v b v') (mix c w d w') =
    a * c * B v w + a * d * B v w' + b * c * B v' w + b * d * B v' w'.

Lemma combination_bilinear terms : bilinear (combination terms).
Proof.
  intros a v b v' c w d w'. induction terms as [|[weight [[first second] r]] rest IH]; simpl;
    [ring|].
  rewrite IH. unfold part at 1 2, mix. rewrite anticommutator_bilinear. unfold part; ring.
Qed.

Lemma evolved_mix turns a b : forall v w,
  evolved turns (mix a v b w) = mix a (evolved turns v) b (evolved turns w).
Proof.
  induction turns as [|[u angle] rest IH]; intros; simpl; [easy|]. rewrite <- IH. f_equal.
  extensionality p; extensionality t; unfold rotated, mix. destruct (triple_unit u t); ring.
Qed.

Lemma five_points B u v x : bilinear B ->
  (forall k, In k [0; 1; 2; 4; 6]%Z ->
     let w := rotated u (cos (IZR k * (PI / 4))) (sin (IZR k * (PI / 4))) v in B w w = x) ->
  forall theta, let w := rotated u (cos theta) (sin theta) v in B w w = x.
Proof.
  intros linear points theta.
  set (v0 := rotated u 0 0 v); set (v1 := mix 1 (rotated u 1 0 v) (-1) v0);
    set (v2 := mix 1 (rotated u 0 1 v) (-1) v0).
  assert (quadratic : forall c s, B (rotated u c s v) (rotated u c s v) =
    B v0 v0 + c * (B v0 v1 + B v1 v0) + s * (B v0 v2 + B v2 v0) +
    c * c * B v1 v1 + s * s * B v2 v2 + c * s * (B v1 v2 + B v2 v1)).
  { intros c s. replace (rotated u c s v) with (mix 1 (mix 1 v0 0 v0) 1 (mix c v1 s v2)).
    - clearbody v0 v1 v2. rewrite !linear; ring.
    - extensionality p; extensionality t. unfold v1, v2, v0, mix, rotated.
      destruct (triple_unit u t); ring. }
  clearbody v0 v1 v2. cbv zeta in *. setoid_rewrite quadratic in points. rewrite quadratic.
  pose proof (points 0%Z ltac:(simpl; auto)) as at0; pose proof (points 1%Z ltac:(simpl;
    auto)) as at1.
  pose proof (points 2%Z ltac:(simpl; auto)) as at2; pose proof (points 4%Z ltac:(simpl;
    auto)) as at4.
  pose proof (points 6%Z ltac:(simpl; auto 6)) as at6. clear points quadratic.
  rewrite Rmult_0_l, cos_0, sin_0 in at0. rewrite Rmult_1_l in at1. injection exp_i_eighth as c1 s1.
  replace (2 * (PI / 4)) with (PI / 2) in at2 by field.
  replace (4 * (PI / 4)) with PI in at4 by field.
  replace (6 * (PI / 4)) with (3 * (PI / 2)) in at6 by field.
  rewrite c1, s1 in at1; rewrite cos_PI2, sin_PI2 in at2; rewrite cos_PI, sin_PI in at4.
  rewrite cos_3PI2, sin_3PI2 in at6.
  assert (B v0 v1 + B v1 v0 = 0 /\ B v0 v2 + B v2 v0 = 0 /\ B v2 v2 = B v1 v1 /\ B v0 v0 =
    x - B v1 v1)
    as (E1 & E2 & E3 & E4) by lra.
  replace (sqrt 2 / 2 * (sqrt 2 / 2)) with (/ 2) in at1 by field [root_two_squared].
  rewrite E1, E2, E3, E4 in *. replace (B v1 v2 + B v2 v1) with 0 by lra. rewrite sin_squared; ring.
Qed.

(** * Exact vectors *)

Definition sheet := quad (quad (quad (quad surd))).

Definition entry (t : sheet) (p : letter) (w : triple) : surd :=
  let '(a, b, c) := w in get (get (get (get t p) a) b) c.

Definition sheet_of (f : letter -> triple -> surd) : sheet :=
  tabulate (fun p => tabulate (fun a => tabulate (fun b => tabulate (fun c => f p (a, b, c))))).

Lemma entry_sheet_of f p w : entry (sheet_of f) p w = f p w.
Proof. destruct w as [[a b] c]. unfold entry, sheet_of. now rewrite !get_tabulate. Qed.

(** The sheet is the vector times a positive factor. *)
Definition holds (t : sheet) (factor : surd) (v : vector) : Prop :=
  0 < real_of factor /\ forall p w, real_of (entry t p w) = real_of factor * v p w.

Definition first_sheet (source : letter -> triple) : sheet :=
  sheet_of (fun p w => whole (if is_blank (triple_mul w (source p)) then 1 else 0)).

Lemma first_sheet_holds source : holds (first_sheet source) (whole 1) (initial source).
Proof.
  split; [rewrite real_of_whole; lra|]. intros p w. unfold first_sheet, initial.
  rewrite entry_sheet_of, !real_of_whole. destruct (is_blank _); ring.
Qed.

Definition rotated_sheet (u : triple) (d : direction) (t : sheet) : sheet :=
  let against := surd_mul (whole (-1)) (sine d) in
  sheet_of (fun p w =>
    let crossed s :=
      surd_add (surd_mul (cosine d) (entry t p w)) (surd_mul s (entry t p (triple_mul u w))) in
    match triple_unit u w with
    | PlusI => crossed (sine d)
    | MinusI => crossed against
    | _ => surd_mul (stretch d) (entry t p w)
    end).

Lemma rotated_sheet_holds u d theta t factor v : points_at d theta -> holds t factor v ->
  holds (rotated_sheet u d t) (surd_mul (stretch d) factor) (rotated u (cos theta) (sin theta) v).
Proof.
  intros (longer & cos_is & sin_is) [positive H]. split; [rewrite real_of_mul; nra|]. intros p w.
  unfold rotated_sheet, rotated. rewrite entry_sheet_of. destruct (triple_unit u w);
    rewrite ?real_of_add, !real_of_mul, ?real_of_whole, !H, ?cos_is, ?sin_is; ring.
Qed.

(** * The combination, exactly *)

Definition exact_combination (terms : list (surd * selector)) (t : sheet) : surd :=
  fold_right (fun '(weight, ((p, q), (p', q'), r)) rest =>
    surd_add (surd_mul weight
      (fold_right (fun '(sign, (b, c), (d, e)) rest =>
         surd_add (surd_mul (whole sign) (surd_mul (entry t p (q, b, c)) (entry t p' (q', d,
           e)))) rest)
       (whole 0) (factorings r))) rest)
  (whole 0) terms.

Definition real_terms (terms : list (surd * selector)) := map (fun '(x, c) => (real_of x, c)) terms.

Lemma exact_combination_sound terms t factor v : holds t factor v ->
  real_of (exact_combination terms t) =
    real_of factor * real_of factor * combination (real_terms terms) v v.
Proof.
  intros [_ H]. unfold exact_combination, combination.
  induction terms as [|[weight [[[p q] [p' q']] r]] rest IH]; cbn [fold_right real_terms map].
  - rewrite real_of_whole; ring.
  - rewrite real_of_add, real_of_mul, IH, Rmult_plus_distr_l. f_equal. unfold anticommutator.
    induction (factorings r) as [|[[sign [b c]] [d e]] others IH']; cbn [fold_right].
    + rewrite real_of_whole; ring.
    + rewrite real_of_add, Rmult_plus_distr_l, IH', !real_of_mul, real_of_whole, !H.
      unfold part; simpl; ring.
Qed.

(** * For all angles *)

(** All that the check knows of a rotation. *)
Definition shape (turns : list turn) : list (triple * option Z) :=
  map (fun '(u, a) => (u, known a)) turns.

(** It stops at the first failure, so that a false identity is refused quickly. *)
Definition for_all {A} (f : A -> bool) : list A -> bool :=
  fix go list := match list with [] => true | x :: rest => if f x then go rest else false end.

Lemma for_all_is_forallb {A} (f : A -> bool) list : for_all f list = forallb f list.
Proof. reflexivity. Qed.

Section Identity.
  Variables (terms : list (surd * selector)) (constant : surd).

  Fixpoint is_constant (shapes : list (triple * option Z)) (t : sheet) (factor : surd) : bool :=
    match shapes with
    | [] => surd_eqb (exact_combination terms t) (surd_mul (surd_mul factor factor) constant)
    | (u, angle) :: earlier =>
        let go_on d := is_constant earlier (rotated_sheet u d t) (surd_mul (stretch d) factor) in
        match option_map direction_of angle with
        | Some (Some d) => go_on d
        | Some None => false
        | None => for_all (fun k => go_on (eighths k)) [0; 1; 2; 4; 6]%Z
        end
    end.

  Theorem is_constant_sound turns : forall t factor v, holds t factor v ->
    is_constant (shape turns) t factor = true ->
    combination (real_terms terms) (evolved turns v) (evolved turns v) = real_of constant.
  Proof.
    induction turns as [|[u a] earlier IH]; intros t factor v held;
      cbn [shape map is_constant evolved].
    - intros H%surd_eqb_sound. rewrite (exact_combination_sound _ _ _ _ held), !real_of_mul in H.
      apply Rmult_eq_reg_l in H; [easy | destruct held; nra].
    - destruct (known a) as [k|] eqn:E; cbn [option_map].
      + destruct (direction_of k) as [d|] eqn:points; [apply direction_of_sound in points | easy].
        rewrite (known_sound _ _ E). apply IH. now apply rotated_sheet_holds.
      + rewrite for_all_is_forallb, forallb_forall. intros checked.
        apply (five_points (fun v w => combination (real_terms terms) (evolved earlier v) (evolved
          earlier w))).
        * intros ? ? ? ? ? ? ? ?. rewrite !evolved_mix. apply combination_bilinear.
        * intros k member. eapply IH; [|exact (checked k member)].
          apply rotated_sheet_holds; auto using eighths_sound.
  Qed.
End Identity.

Close Scope R_scope.

(** * Rotations whose angles are all known *)

(** Apply an exact step for each rotation. It fails unless every angle is a multiple of pi/4. *)
Fixpoint stepped {A} (step : triple -> direction -> A -> A) (shapes : list (triple * option Z))
    (x : A) : option A :=
  match shapes with
  | [] => Some x
  | (u, angle) :: rest =>
      match option_map direction_of angle with
      | Some (Some d) => stepped step rest (step u d x)
      | _ => None
      end
  end.

Lemma first_step {A} step u a rest (x y : A) : stepped step (shape ((u, a) :: rest)) x = Some y ->
  exists d, points_at d (radians a) /\ stepped step (shape rest) (step u d x) = Some y.
Proof.
  cbn [shape map stepped].
  destruct (known a) as [k|] eqn:E; [rewrite (known_sound _ _ E); cbn [option_map] | easy].
  destruct (direction_of k) as [d|] eqn:points; [apply direction_of_sound in points | easy]. eauto.
Qed.
