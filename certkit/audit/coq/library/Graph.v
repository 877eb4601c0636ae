(** The edges of a brickwork, and how an X on some vertices passes through their CZs. *)

From Certkit Require Export Vertices.

Section Graph.
  Variable p : pattern.
  Hypothesis well_formed : is_well_formed p = true.
  Let vs := vertices p.
  Let all := bit_tables vs.

  Lemma edge_ends a b : In (a, b) (edges p) ->
    In a vs /\ In b vs /\ fst b + snd b = S (fst a + snd a).
  Proof.
    destruct (well_formed_meaning p well_formed) as [size _].
    intros (column & ?%in_seq & [rung | hop]%in_app_or)%in_flat_map.
    - apply in_map_iff in rung as (row & [= <- <-] & ?%among_upper_rows).
      unfold vs; rewrite !among_vertices. simpl; lia.
    - destruct (Nat.eqb_spec column (last_column p)); [easy|].
      apply in_map_iff in hop as (row & [= <- <-] & ?%in_seq).
      unfold vs; rewrite !among_vertices. simpl; lia.
  Qed.

  Lemma colours_alternate colour a b : In (a, b) (edges p) ->
    value_at (dummies colour) b = negb (value_at (dummies colour) a).
  Proof.
    intros (_ & _ & next)%edge_ends. unfold value_at, dummies.
    now rewrite next, Nat.odd_succ, <- Nat.negb_odd, negb_xorb_r.
  Qed.

  Lemma around_ext x y v : (forall w, In w vs -> value_at x w = value_at y w) ->
    around p x v = around p y v.
  Proof. intros H. apply parity_ext. intros [a b] (? & ? & _)%edge_ends. now rewrite !H. Qed.

  Open Scope C_scope.

  Lemma over_edges f : multiplied (edges p) f =
    multiplied (seq 0 (columns p)) (fun c =>
      multiplied (upper_rows p c) (fun r => f ((r, c), (S r, c))) *
      if c =? last_column p then one else multiplied (all_rows p) (fun r => f ((r, c), (r, S c)))).
  Proof.
    unfold edges. rewrite multiplied_flat_map. apply multiplied_ext; intros c _.
    rewrite multiplied_app. destruct (c =? last_column p); now rewrite !multiplied_map.
  Qed.

  (** * A vertex's neighbours *)

  Lemma one_sign k n (f : nat -> bool) :
    multiplied (seq 0 n) (fun i => sign ((k =? i) && f i)) = sign ((k <? n) && f k).
  Proof.
    induction n; [easy|]. rewrite seq_S, multiplied_app, IHn, multiplied_cons, multiplied_nil.
    cbn [Nat.add].
    destruct (Nat.eqb_spec k n), (Nat.ltb_spec k n), (Nat.ltb_spec k (S n)); try lia; subst;
      cbn [andb sign]; ring.
  Qed.

  Definition across_rungs (uppers : list nat) (x : nat -> bool) (row : nat) : bool :=
    parity uppers (fun u => xorb ((row =? u) && x (S u)) ((row =? S u) && x u)).

  Lemma z_past_rungs uppers row : forall f,
    z_bit (fold_left past_rung uppers f) row =
      xorb (z_bit f row) (across_rungs uppers (x_bit f) row).
  Proof.
    induction uppers as [|u rest IH]; intro f; [symmetry; apply xorb_false_r|].
    cbn [fold_left]. rewrite IH. apply xorb_assoc.
  Qed.

  Lemma around_a_measured_vertex x row column : row < rows p -> column < last_column p ->
    around p x (row, column) =
    xorb (xorb (across_rungs (upper_rows p column) (fun r => x r column) row) (x row (S column)))
         match column with O => false | S previous => x row previous end.
  Proof.
    intros inside%Nat.ltb_lt measured. destruct (well_formed_meaning p well_formed) as [size _].
    apply sign_injective. unfold around. rewrite sign_of_parity, over_edges.
    set (own := xorb (across_rungs _ _ _) _).
    rewrite (multiplied_ext _ _ (fun c =>
      sign ((column =? c) && own) * sign ((pred column =? c) && ((0 <? column) && x row c)))).
    - rewrite multiplied_mul, !one_sign, sign_xor, !(proj2 (Nat.ltb_lt _ (columns p))) by lia.
      now destruct column.
    - intros c _. unfold same, value_at; cbn [fst snd].
      rewrite (multiplied_ext (all_rows p) _ (fun r => sign ((row =? r) &&
        xorb ((column =? c) && x r (S c)) ((column =? S c) && x r c))))
        by (intros r _; now destruct (row =? r)).
      unfold all_rows. rewrite one_sign, inside, <- sign_of_parity.
      replace ((pred column =? c) && ((0 <? column) && x row c)) with ((column =? S c) && x row c)
        by (destruct column; [now rewrite andb_false_r | easy]).
      destruct (Nat.eqb_spec column c) as [<- | other].
      + destruct (Nat.eqb_spec column (last_column p)), (Nat.eqb_spec column (S column)); try lia.
        rewrite (parity_ext _ _ (fun u =>
          xorb ((row =? u) && x (S u) column) ((row =? S u) && x u column)))
          by (intros; now rewrite !andb_true_r).
        unfold own, across_rungs. cbn [andb]. rewrite !sign_xor. cbn [sign]. ring.
      + rewrite parity_none by (intros; now rewrite !andb_false_r). cbn [andb].
        rewrite xorb_false_l.
        destruct (Nat.eqb_spec c (last_column p)), (Nat.eqb_spec column (S c)); easy || lia.
  Qed.

  (** * Sums over the graph state's basis *)

  Definition edge_sign (u : table bool) : C :=
    sign (parity (edges p) (fun '(a, b) => value_at u a && value_at u b)).

  Definition graph_sum (f : vertex -> bool -> C) : C :=
    added all (fun u => edge_sign u * multiplied vs (fun v => f v (value_at u v))).

  Lemma graph_sum_scaled (c : vertex -> C) f g : (forall v b, In v vs -> f v b = c v * g v b) ->
    graph_sum f = multiplied vs c * graph_sum g.
  Proof.
    intros H. unfold graph_sum. rewrite <- added_scaled. apply added_ext; intros u _.
    erewrite multiplied_ext by (intros; now apply H). rewrite multiplied_mul; ring.
  Qed.

  Lemma one_vertex_sign a (f : vertex -> bool) : In a vs ->
    multiplied vs (fun v => sign (same v a && f v)) = sign (f a).
  Proof.
    intros inside. rewrite (multiplied_only _ _ a); [| apply vertices_distinct | easy |].
    - now destruct (same_spec a a).
    - intros v _ other. now destruct (same_spec v a).
  Qed.

  Lemma edge_sign_toggled x u : edge_sign (toggled x u) =
    edge_sign x * edge_sign u * multiplied vs (fun v => sign (value_at u v && around p x v)).
  Proof.
    unfold edge_sign, around. pose proof edge_ends as ends.
    induction (edges p) as [|[a b] rest IH].
    - rewrite multiplied_ones by (intros; now rewrite andb_false_r).
      cbn [parity map fold_right sign].
      ring.
    - destruct (ends a b) as (first & second & _); [now left|].
      unfold parity in *; cbn [map fold_right].
      rewrite !sign_xor, IH by (intros; apply ends; now right).
      set (others := fun v => sign (value_at u v && fold_right _ _ _)).
      rewrite (multiplied_ext _ (fun v => sign (_ && xorb _ _)) (fun v =>
        sign (same v a && (value_at u v && value_at x b)) *
        sign (same v b && (value_at u v && value_at x a)) * others v)).
      + rewrite !multiplied_mul, !one_vertex_sign, !value_toggled by easy.
        destruct (value_at u a), (value_at u b), (value_at x a), (value_at x b);
          cbn [xorb andb sign]; ring.
      + intros v _. unfold others. rewrite <- !sign_xor.
        now destruct (value_at u v), (same v a), (same v b).
  Qed.

  (** An X on a vertex leaves a Z on each of its neighbours. *)
  Lemma graph_sum_toggled x f : In x all -> graph_sum f =
    edge_sign x * graph_sum (fun v b => sign (b && around p x v) * f v (xorb b (value_at x v))).
  Proof.
    intros among. unfold graph_sum, all.
    rewrite <- (added_toggled vs (vertices_distinct p) x _ among).
    rewrite <- added_scaled. apply added_ext; intros u _.
    rewrite edge_sign_toggled, multiplied_mul. unfold toggled, value_at. ring.
  Qed.

  Close Scope C_scope.
End Graph.
