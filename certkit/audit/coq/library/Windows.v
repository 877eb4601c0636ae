(** The checks that no angles give a target: the three-block test, and the light cone. *)

From Certkit Require Export Peeling.

Local Open Scope lazy_bool_scope.

Lemma shape_app first second : shape (first ++ second) = shape first ++ shape second.
Proof. apply map_app. Qed.

Lemma shape_rev turns : shape (rev turns) = rev (shape turns).
Proof. apply map_rev. Qed.

Lemma shape_undone turns :
  shape (undone turns) = rev (map (fun '(u, k) => (u, option_map Z.opp k)) (shape turns)).
Proof.
  unfold undone. rewrite shape_rev. unfold shape. rewrite !map_map. f_equal.
  apply map_ext; now intros [].
Qed.

(** * The parts of a window *)

Inductive place_in_window := Before | Middle | After.

Definition parts_of (mirrored : bool) (places : list place_in_window) (gates : list gate) :=
  let each := flat_map (fun '(place, g) => map (fun _ => place) (rotations_of g))
                (combine places gates) in
  let is_before place := match place with Before => true | _ => false end in
  let is_middle place := match place with Middle => true | _ => false end in
  match split_off (map is_before each) (turns_of mirrored gates) with
  | Some (before, rest) =>
      option_map (pair before)
        (split_off (map is_middle (filter (fun p => negb (is_before p)) each)) rest)
  | None => None
  end.

Lemma parts_of_sound mirrored places gates before middle after :
  parts_of mirrored places gates = Some (before, (middle, after)) -> forall psi,
  product mirrored (turns_of mirrored gates) psi =
  product mirrored after (product mirrored middle (product mirrored before psi)).
Proof.
  unfold parts_of. destruct (split_off _ (turns_of _ _)) as [[front rest]|] eqn:first; [|easy].
  destruct (split_off _ rest) as [[]|] eqn:second; [|easy]. intros [= <- <- <-] psi.
  now rewrite (split_off_sound _ _ _ _ _ first), (split_off_sound _ _ _ _ _ second).
Qed.

(** * The three-block test *)

Record evidence := {
  mirrored : bool; (* the lone row is row 2 *)
  inverted : bool; (* the test is on the inverse *)
  places : list place_in_window; (* of each gate *)
  terms : list (surd * selector);
  constant : surd }.

Definition check_three_blocks (e : evidence) (gates circuit : list gate) : bool :=
  let tested turns := rev (if inverted e then undone turns else turns) in
  match parts_of (mirrored e) (places e) gates with
  | Some (before, (middle, after)) =>
      on_three_rows (mirrored e) gates && on_three_rows (mirrored e) circuit &&
      forallb is_clifford_or_unknown (shape after) &&
      each_triple (fun f => are_three_blocks (map fst (tested (middle ++ half_turns f)))) &&
      forallb is_proper (map snd (terms e)) && is_nonzero (constant e) &&&
      is_constant (terms e) (constant e)
        (shape (tested (undone before ++ turns_of (mirrored e) circuit ++ undone after)))
        (first_sheet on_a) (whole 1)
  | None => false
  end.

Theorem check_three_blocks_sound e gates circuit x z : check_three_blocks e gates circuit = true ->
  ~ equal_up_to_phase (run gates) (run (circuit ++ frame 3 x z)).
Proof.
  unfold check_three_blocks. intros checked implemented%alike_is_the_statements.
  destruct (parts_of _ _ _) as [[before [middle after]]|] eqn:parts; [|easy].
  rewrite <- andb_lazy_alt, !andb_true_iff in checked.
  destruct checked as [[[[[[window target] passable] blocks] proper] nonzero] identity].
  destruct (peeled_middle (mirrored e) gates circuit x z before middle after) as (f & after' & same
    & H); auto.
  { apply (parts_of_sound _ _ _ _ _ _ parts). }
  apply (each_triple_sound _ f), three_blocks_pass in blocks.
  set (peeled := undone before ++ turns_of (mirrored e) circuit ++ undone after') in *.
  replace (shape _) with (shape (rev (if inverted e then undone peeled else peeled))) in identity.
  2: { unfold peeled; destruct (inverted e);
       now rewrite !shape_rev, ?(shape_undone (_ ++ _)), !shape_app, !shape_undone, same. }
  apply (is_constant_sound _ _ _ _ _ _ (first_sheet_holds on_a)) in identity.
  apply (is_nonzero_sound _ nonzero). rewrite <- identity. apply combination_vanishes.
  - unfold real_terms. erewrite map_map, map_ext; [exact proper | now intros []].
  - erewrite <- (alike_evolve_alike (mirrored e)); [exact blocks|].
    destruct (inverted e); auto using undone_alike.
Qed.

(** * The light cone: an output row depends only on those that a path of rungs leads from *)

(** Some rows, as a word that is not I on them. *)
Definition on_rows (rows w : triple) : bool :=
  let '((a, b, c), (d, e, f)) := (rows, w) in
  implb (is_I a) (is_I d) && implb (is_I b) (is_I e) && implb (is_I c) (is_I f).

Definition joined (rows u : triple) : triple :=
  let '((a, b, c), (d, e, f)) := (rows, u) in
  (if is_I a then d else a, if is_I b then e else b, if is_I c then f else c).

Fixpoint reached (axes : list triple) (rows : triple) : option triple :=
  match axes with
  | [] => Some rows
  | u :: earlier =>
      let more := if keeps (on_rows rows) u then rows else joined rows u in
      if keeps (on_rows more) u && each_triple (fun w => implb (on_rows rows w) (on_rows more w))
      then reached earlier more else None
  end.

Lemma reached_sound turns : forall rows last v, reached (map fst turns) rows = Some last ->
  within (on_rows rows) v -> within (on_rows last) (evolved turns v).
Proof.
  induction turns as [|[u a] earlier IH]; intros rows last v; cbn [map fst reached evolved];
    [now intros [= <-]|].
  generalize (if keeps (on_rows rows) u then rows else joined rows u); intro more.
  destruct (_ && _) eqn:E; [apply andb_prop in E as [kept wider] | easy].
  intros found H. apply (IH more _ _ found), keeps_sound; [assumption|]. intros p w outside.
  apply H.
  apply (each_triple_sound _ w) in wider. cbv beta in wider.
  rewrite outside in wider. now destruct (on_rows rows w).
Qed.

Definition last_sheet := stepped rotated_sheet.

Lemma last_sheet_holds turns : forall t factor v last, holds t factor v ->
  last_sheet (shape turns) t = Some last -> exists factor', holds last factor' (evolved turns v).
Proof.
  induction turns as [|[u a] earlier IH]; intros t factor v last held; cbn [evolved].
  - intros [= <-]; eauto.
  - intros (d & points & others)%first_step. revert others.
    eapply IH, rotated_sheet_holds; eassumption.
Qed.

Definition on_row (row : nat) (p : letter) : triple := triple_of false (single row p).

Definition check_light_cone (output : nat) (gates circuit : list gate) : bool :=
  let source := on_row output in
  on_three_rows false gates && on_three_rows false circuit &&
  each_letter (fun p => each_triple (fun w =>
    implb (is_blank (triple_mul w (source p))) (on_rows (source LX) w))) &&
  match last_sheet (shape (rev (turns_of false circuit))) (first_sheet source) with
  | Some t => each_triple (fun f =>
      match reached (map fst (rev (turns_of false gates ++ half_turns f))) (source LX) with
      | Some rows =>
          existsb (fun '(p, w) => negb (on_rows rows w) && is_nonzero (entry t p w))
            (let all := [LI; LX; LY; LZ] in list_prod all (list_prod (list_prod all all) all))
      | None => false
      end)
  | None => false
  end.

Theorem check_light_cone_sound output gates circuit x z :
  check_light_cone output gates circuit = true ->
  ~ equal_up_to_phase (run gates) (run (circuit ++ frame 3 x z)).
Proof.
  unfold check_light_cone. rewrite !andb_true_iff.
  intros [[[window target] opening] checked] implemented%alike_is_the_statements.
  destruct (peeled_middle false gates circuit x z [] (turns_of false gates) []) as (f & [|] & ? &
    H); try easy.
  cbn [undone map rev app] in H. rewrite app_nil_r in H.
  destruct (last_sheet _ _) as [t|] eqn:E; [|easy].
  apply (last_sheet_holds _ _ _ _ _ (first_sheet_holds _)) in E as (factor & _ & entries_are).
  apply (each_triple_sound _ f) in checked. cbv beta in checked.
  destruct (reached _ _) as [rows|] eqn:found; [|easy].
  apply existsb_exists in checked as ([p w] & _ & [outside%negb_true_iff nonzero]%andb_prop).
  apply (is_nonzero_sound _ nonzero). rewrite entries_are, <- (alike_evolve_alike false _ _ _ H).
  rewrite (reached_sound _ _ _ _ found); [ring | | assumption].
  intros p' w' beyond. apply (each_letter_sound _ p'), (each_triple_sound _ w') in opening.
  cbv beta in opening.
  unfold initial. rewrite beyond in opening. now destruct (is_blank _).
Qed.

Ltac by_three_blocks e :=
  intros theta x z; apply (check_three_blocks_sound e); vm_cast_no_check (eq_refl true).

Ltac by_the_light_cone output :=
  intros theta x z; apply (check_light_cone_sound output); vm_cast_no_check (eq_refl true).
