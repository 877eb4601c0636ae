(** A check, in numbers that are rounded up, that no size of attack beats a given figure. *)

From Certkit Require Export Counting Upward.

Open Scope R_scope.

(** * The terms of a binomial distribution *)

Section Terms.
  Variable q : R.

  Definition exactly (hits misses : nat) : R :=
    choose (hits + misses) hits * q ^ hits * (1 - q) ^ misses.

  Lemma fewer_than_none n : fewer q n 0 = 0.
  Proof. induction n; simpl; rewrite ?IHn; ring. Qed.

  Lemma fewer_than_too_many n : forall k, (n < k)%nat -> fewer q n k = 1.
  Proof. induction n; intros [|k] ?; try lia; [easy|]. simpl. rewrite !IHn by lia; ring. Qed.

  Lemma one_more_hit n : forall k,
    fewer q n (S k) = fewer q n k + choose n k * q ^ k * (1 - q) ^ (n - k).
  Proof.
    induction n; intros [|k]; try (simpl; ring); cbn [fewer pred].
    - rewrite IHn, !choose_none, !Nat.sub_0_r. simpl; ring.
    - rewrite (IHn (S k)), (IHn k). cbn [choose Nat.sub]. destruct (le_lt_dec n k).
      + rewrite (choose_too_many n (S k)) by lia. simpl; ring.
      + replace (n - k)%nat with (S (n - S k)) by lia. simpl; ring.
  Qed.

  Lemma tail_by_hits hits misses :
    fewer q (hits + misses) (S hits) = exactly hits misses + fewer q (hits + misses) hits.
  Proof.
    rewrite one_more_hit. replace (hits + misses - hits)%nat with misses by lia. apply Rplus_comm.
  Qed.

  Lemma tail_by_trials hits misses :
    fewer q (hits + misses) (S hits) = fewer q (hits + S misses) (S hits) + exactly hits misses * q.
  Proof. rewrite Nat.add_succ_r. cbn [fewer pred]. rewrite tail_by_hits. ring. Qed.

  Lemma exactly_by_factorials hits misses : exactly hits misses =
    factorial (hits + misses) / (factorial hits * factorial misses) * q ^ hits * (1 - q) ^ misses.
  Proof. unfold exactly. now rewrite (choose_by_factorials _ hits misses). Qed.
End Terms.

Ltac by_factorials :=
  rewrite ?Nat.add_succ_r, ?Nat.add_succ_l, ?factorial_S, ?plus_INR; cbn [pow]; field; repeat split;
  try (apply Rgt_not_eq, factorial_positive);
  try match goal with |- INR ?n + 1 <> 0 => pose proof (pos_INR n); lra end; try lra.

Ltac as_reals := repeat (rewrite mult_IZR || rewrite minus_IZR || rewrite plus_IZR);
  rewrite <- ?INR_IZR_INZ, ?S_INR, ?plus_INR.

Close Scope R_scope.

(** * Tables *)

Section Tables.
  Variable precision : Z.
  Let ratio := up_ratio precision.

  (** Bounds on C(k + j, k), on C(k + j, k + 1), and so on; or on their inverses. *)
  Fixpoint binomials (inverted : bool) (count : nat) (k j : Z) (x : number) : list number :=
    x :: match count with
         | O => []
         | S count => binomials inverted count (k + 1) (j - 1)
                        (if inverted then ratio x (k + 1) j else ratio x j (k + 1))
         end.

  Definition binomial_table inverted n := binomials inverted n 0 (Z.of_nat n) (up_one precision).

  Definition binomial (inverted : bool) n k : R :=
    if inverted then (/ choose n k)%R else choose n k.

  Lemma binomials_bound inverted n j : forall k x, n = k + j -> bounds x (binomial inverted n k) ->
    tabulates (S j) (binomials inverted j (Z.of_nat k) (Z.of_nat j) x) (fun i =>
      binomial inverted n (k + i)).
  Proof.
    induction j as [|j IH]; intros k x size first; (split; [now rewrite Nat.add_0_r|]); [easy|].
    replace (Z.of_nat (S j) - 1)%Z with (Z.of_nat j) by lia.
    replace (Z.of_nat k + 1)%Z with (Z.of_nat (S k)) by lia.
    eapply tabulates_less; [apply IH; [lia|] | easy | intros; cbv beta; f_equal; lia].
    destruct inverted; apply (up_ratio_bounds _ _ _ _ _ _ first); try lia; unfold binomial;
      rewrite (choose_by_factorials n (S k) j), (choose_by_factorials n k (S j)) by lia;
      as_reals; by_factorials.
  Qed.

  Lemma binomial_table_bounds inverted n :
    tabulates (S n) (binomial_table inverted n) (binomial inverted n).
  Proof.
    apply (binomials_bound inverted n n 0); [easy|].
    destruct inverted; unfold binomial; rewrite choose_none, ?Rinv_1; apply up_one_bounds.
  Qed.

  (** For trials that hit with chance hit / whole. Each x bounds one term of the distribution. *)
  Variables (hit whole : Z).
  Let q := (IZR hit / IZR whole)%R.
  Hypothesis is_a_chance : (0 < hit <= whole)%Z.

  Fixpoint left_tail (count : nat) (hits misses : Z) (x : number) : number :=
    match count with
    | O => x
    | S count => up_sum precision x
        (left_tail count (hits - 1) (misses + 1)
          (ratio x (hits * (whole - hit)) ((misses + 1) * hit)))
    end.

  Fixpoint tails (most count : nat) (hits misses : Z) (x : number) : list number :=
    match count with
    | O => [left_tail most hits misses x]
    | S count =>
        let next := ratio x ((hits + (misses + 1)) * (whole - hit)) ((misses + 1) * whole) in
        let later := tails most count hits (misses + 1) next in
        up_sum precision (hd x later) (ratio x hit whole) :: later
    end.

  Definition tail_table (most size : nat) : list number :=
    repeat (up_one precision) most ++
    tails most (size - most) (Z.of_nat most) 0 (Nat.iter most (fun x =>
      ratio x hit whole) (up_one precision)).

  Let whole_positive : (0 < IZR whole)%R.
  Proof. apply IZR_lt; lia. Qed.

  Lemma left_tail_bounds hits : forall misses x, bounds x (exactly q hits misses) ->
    bounds (left_tail hits (Z.of_nat hits) (Z.of_nat misses) x) (fewer q (hits + misses) (S hits)).
  Proof.
    induction hits as [|hits IH]; intros misses x term; rewrite tail_by_hits; cbn [left_tail].
    - now rewrite fewer_than_none, Rplus_0_r.
    - apply up_sum_bounds; [easy|]. rewrite Nat.add_succ_comm.
      replace (Z.of_nat (S hits) - 1)%Z with (Z.of_nat hits) by lia.
      replace (Z.of_nat misses + 1)%Z with (Z.of_nat (S misses)) by lia.
      apply IH, (up_ratio_bounds _ _ _ _ _ _ term); [nia | nia |].
      rewrite !exactly_by_factorials. as_reals. unfold q. by_factorials.
  Qed.

  Lemma tails_bound most count : forall misses x, bounds x (exactly q most misses) ->
    tabulates (S count) (tails most count (Z.of_nat most) (Z.of_nat misses) x)
      (fun i => fewer q (most + (misses + i)) (S most)).
  Proof.
    induction count as [|count IH]; intros misses x term; cbn [tails].
    - split; [|easy]. rewrite Nat.add_0_r. now apply left_tail_bounds.
    - replace (Z.of_nat misses + 1)%Z with (Z.of_nat (S misses)) by lia.
      set (later := tails _ _ _ _ _).
      assert (others :
        tabulates (S count) later (fun i => fewer q (most + (S misses + i)) (S most))).
      { apply IH, (up_ratio_bounds _ _ _ _ _ _ term); [nia | nia |].
        rewrite !exactly_by_factorials. as_reals. unfold q. by_factorials. }
      split; [|apply (tabulates_less _ _ _ _ _ others); [easy | intros; f_equal; lia]].
      destruct later as [|y rest]; [easy|]. destruct others as [next _].
      rewrite Nat.add_0_r in *. rewrite tail_by_trials.
      apply up_sum_bounds; [easy|]. apply (up_ratio_bounds _ _ _ _ _ _ term); [lia | lia |].
      unfold q at 2; field; lra.
  Qed.

  Lemma tail_table_bounds most size :
    tabulates (S size) (tail_table most size) (fun n => fewer q n (S most)).
  Proof.
    apply (tabulates_less (most + S (size - most)) _ (fun n => fewer q n (S most))); [|lia | easy].
    apply tabulates_repeat; [intros; rewrite fewer_than_too_many by lia; apply up_one_bounds|].
    apply (tails_bound most _ 0). replace (exactly q most 0) with (q ^ most)%R.
    - induction most as [|most IH]; [apply up_one_bounds|].
      apply (up_ratio_bounds _ _ _ _ _ _ IH); [lia | lia |]. cbn [pow]. unfold q at 1; field; lra.
    - rewrite exactly_by_factorials, Nat.add_0_r. change (factorial 0) with 1%R. by_factorials.
  Qed.
End Tables.

Fixpoint products (a b : list number) (precision : Z) : list number :=
  match a, b with
  | x :: a, y :: b => up_to_precision precision (exact_product x y) :: products a b precision
  | _, _ => []
  end.

Lemma products_bound precision count : forall a b f g, tabulates count a f -> tabulates count b g ->
  tabulates count (products a b precision) (fun i => f i * g i)%R.
Proof.
  induction count as [|count IH]; [easy|]. intros [|x a] [|y b] f g; try easy. intros [? a'] [? b'].
  split; [now apply up_to_precision_bounds, exact_product_bounds | apply (IH _ _ _ _ a' b')].
Qed.

(** * The search *)

(** Split a range of attacks until each part is within the bound. *)
Fixpoint every_part (is_within : nat -> nat -> bool) (depth first more : nat) : bool :=
  if is_within first more then true else
  match depth, more with
  | S depth, S rest =>
      let half := Nat.div2 rest in
      if every_part is_within depth first half
      then every_part is_within depth (S (half + first)) (rest - half) else false
  | _, _ => false
  end.

Lemma every_part_covers is_within depth : forall first more m,
  every_part is_within depth first more = true -> first <= m <= first + more ->
  exists first more, first <= m <= first + more /\ is_within first more = true.
Proof.
  induction depth as [|depth IH]; intros first more m; cbn [every_part];
    destruct (is_within first more) eqn:within; try easy; try now exists first, more.
  destruct more as [|rest]; [easy|].
  destruct (every_part _ _ first _) eqn:lower; [|easy]. intros upper inside.
  destruct (le_lt_dec m (first + Nat.div2 rest)); [apply (IH _ _ _ lower) | apply (IH _ _ _ upper)];
    lia.
Qed.

Section Check.
  Variables (shots tests tolerated : nat).
  (** The error is wrong / whole, and the figure is allowed / in_all. *)
  Variables (wrong whole allowed in_all : Z).

  Definition is_within (precision : Z) : nat -> nat -> bool :=
    let passing := map sized
      (products (binomial_table precision false tests)
        (tail_table precision 1 2 tolerated tests) precision) in
    let ways := map sized (binomial_table precision false shots) in
    let losing :=
      map sized (tail_table precision (whole - wrong) whole (shots - shots / 2 - 1) shots) in
    let shares := binomial_table precision true (shots + tests) in
    let certain := sized (up_one precision) in
    fun first more =>
      let share := hd (binary 0 0) (skipn first shares) in
      let e := (Z.log2 allowed - Z.log2 in_all - magnitude share - precision)%Z in
      let units := dot_in_units e (S (Nat.min first tests) - (first - shots))
        (skipn (first - shots) passing) (skipn (shots - first) ways)
        (skipn (shots - first) (repeat certain more ++ losing)) in
      (in_units 0
        (exact_product (exact_product share (binary units e)) (binary in_all 0)) <=? allowed)%Z.

  (** The low precision is quick, and nearly always enough. The high one is above the kernel's. *)
  Definition check_attacks : bool :=
    let with_bits precision := every_part (is_within precision) (shots + tests) 0 (shots + tests) in
    if with_bits 56%Z then true else with_bits 128%Z.

  Hypothesis some_shot : 0 < shots.
  Hypothesis error_is_a_chance : (0 <= wrong < whole)%Z.
  Hypothesis figure_is_a_number : (0 < in_all)%Z.

  Lemma is_within_sound precision first more : first <= shots + tests ->
    is_within precision first more = true ->
    (range_bound shots tests tolerated (IZR wrong / IZR whole) first more <=
      IZR allowed / IZR in_all)%R.
  Proof.
    intros small. unfold is_within. set (share := hd _ _). set (e := (_ - precision)%Z).
    set (count := S _ - _). set (units := dot_in_units _ _ _ _ _). intros within%Z.leb_le%IZR_le.
    pose proof (IZR_lt _ _ figure_is_a_number).
    assert (total : bounds (exact_product (exact_product share (binary units e)) (binary in_all 0))
      (range_bound shots tests tolerated (IZR wrong / IZR whole) first more * IZR in_all)).
    2: { destruct total as [_ total].
         pose proof (Rle_trans _ _ _ total (in_units_covers 0 _)) as covered.
         change (two_to 0) with 1%R in covered. apply Rmult_le_reg_r with (IZR in_all); [easy|].
         unfold Rdiv at 2. rewrite Rmult_assoc, Rinv_l; lra. }
    apply exact_product_bounds; [apply exact_product_bounds | unfold bounds, worth, two_to; simpl;
      lra].
    - pose proof (binomial_table_bounds precision true (shots + tests)) as table.
      apply (fun T => tabulates_less _ _ _ (first + 1) (binomial true (shots + tests)) T),
        tabulates_skipn
        in table; [|lia | easy].
      unfold share. destruct (skipn _ _); [easy|]. destruct table as [here _].
      now rewrite Nat.add_0_r in here.
    - fold count. unfold units.
      replace (repeat (sized (up_one precision)) more) with
        (map sized (repeat (up_one precision) more))
        by (clear; induction more; simpl; congruence).
      rewrite <- map_app, !skipn_map.
      set (right := fun u => fewer (1 - IZR wrong / IZR whole) (u - more) (shots - shots / 2)).
      rewrite (sum_ext _ _ (fun i =>
        choose tests (first - shots + i) * fewer (/ 2) (first - shots + i) (S tolerated) *
        choose shots (shots - first + i) * right (shots - first + i)%nat)%R)
          by (intros; unfold right; ring).
      pose proof (Nat.div_lt shots 2 some_shot ltac:(lia)) as minority.
      apply dot_bounds.
      + apply (tabulates_skipn _ _ _ (fun j => choose tests j * fewer (/ 2) j (S tolerated))%R).
        apply (tabulates_less (S tests) _ (fun j =>
          choose tests j * fewer (1 / 2) j (S tolerated))%R);
          [| lia | intros; do 2 f_equal; lra].
        apply products_bound; [apply (binomial_table_bounds _ false) | now apply tail_table_bounds].
      + apply tabulates_skipn,
          (tabulates_less _ _ _ _ _ (binomial_table_bounds precision false shots)); [lia | easy].
      + apply tabulates_skipn, (tabulates_less (more + S shots) _ right); [| lia | easy].
        apply tabulates_repeat.
        * intros i early. unfold right. rewrite fewer_than_too_many by lia. apply up_one_bounds.
        * eapply tabulates_less; [apply tail_table_bounds; lia | easy |]. intros i _. unfold right.
          f_equal; try lia. rewrite minus_IZR. field. apply not_0_IZR; lia.
  Qed.

  Theorem check_attacks_sound m : check_attacks = true -> m <= shots + tests ->
    exists first more, first <= m <= first + more /\
    (range_bound shots tests tolerated (IZR wrong / IZR whole) first more <=
      IZR allowed / IZR in_all)%R.
  Proof.
    intros checked small.
    assert (exists precision, every_part (is_within precision) (shots + tests) 0 (shots + tests) =
      true) as [precision parts].
    { unfold check_attacks in checked. destruct (every_part (is_within 56) _ _ _) eqn:E; eauto. }
    destruct (every_part_covers _ _ _ _ m parts) as (first & more & inside & within); [lia|].
    exists first, more. split; [easy | apply (is_within_sound precision); [lia | easy]].
  Qed.
End Check.
