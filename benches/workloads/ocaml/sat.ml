(* The trail holds each variable at most once, so it is an array of a fixed size. *)

open Support

type truth = Yes | No | Open

type solver = {
  truth : truth array;
  occurrences : int list list array;
  trail : int array;
  mutable assigned : int;
}

let variables = 60

let rec assume s literal =
  s.truth.(literal) <- Yes;
  s.truth.(literal lxor 1) <- No;
  s.trail.(s.assigned) <- literal;
  s.assigned <- s.assigned + 1;
  List.for_all (fun clause -> propagate s clause) s.occurrences.(literal lxor 1)

and propagate s clause =
  List.exists (fun literal -> s.truth.(literal) = Yes) clause
  ||
  match List.filter (fun literal -> s.truth.(literal) = Open) clause with
  | [] -> false
  | [ only ] -> assume s only
  | _ -> true

let undo s mark =
  while s.assigned > mark do
    s.assigned <- s.assigned - 1;
    let literal = s.trail.(s.assigned) in
    s.truth.(literal) <- Open;
    s.truth.(literal lxor 1) <- Open
  done

let rec attempt s literal later =
  let mark = s.assigned in
  let is_solved = assume s literal && search s later in
  if not is_solved then undo s mark;
  is_solved

and search s = function
  | [] -> true
  | v :: later when s.truth.(2 * v) <> Open -> search s later
  | v :: later -> attempt s (2 * v) later || attempt s ((2 * v) + 1) later

let () =
  let seed = ref 1 in
  rounds (fun sum _ ->
      let occurrences = Array.make (2 * variables) [] in
      for _ = 1 to variables * 17 / 4 do
        let clause = List.init 3 (fun _ -> draw seed (2 * variables)) in
        List.iter (fun literal -> occurrences.(literal) <- clause :: occurrences.(literal)) clause
      done;
      let uses v = List.length occurrences.(2 * v) + List.length occurrences.((2 * v) + 1) in
      let busiest_first =
        List.stable_sort (fun v w -> Int.compare (uses w) (uses v)) (List.init variables Fun.id)
      in
      let truth = Array.make (2 * variables) Open and trail = Array.make variables 0 in
      if search { truth; occurrences; trail; assigned = 0 } busiest_first then
        Array.fold_left mix sum trail
      else mix sum 1)
