(* Input for the type checker. It is also OCaml (* comments nest *), whose compiler infers the same types. *)
let id x = x
let compose f g x = f (g x)
let flip f = fun a b -> f b a
let substitute x y z = x z (y z)
let both = (id 1, id "one", ())

let rec map f = function [] -> [] | x :: rest -> f x :: map f rest
let rec fold f total items = match items with
  | [] -> total
  | x :: rest -> fold f (f total x) rest
let sum items = fold (+) 0 items
let rec zip xs ys = match xs, ys with
  | x :: xs, y :: ys -> (x, y) :: zip xs ys
  | _ -> []
let rec lookup key = function
  | [] -> None
  | (k, value) :: rest -> if k = key then Some value else lookup key rest
let bind option f = match option with Some x -> f x | None -> None

let rec even n = n = 0 || odd (n - 1)
and odd n = n <> 0 && even (n - 1)

let rec sort = function
  | [] -> []
  | pivot :: rest ->
    let side test = sort (fold (fun kept x -> if test x pivot then x :: kept else kept) [] rest) in
    side (<) @ [pivot] @ side (>=)

(* `twice` is polymorphic, but `keep` must not be in the type of `x`. *)
let nested x =
  let twice f y = f (f y) in
  let keep _ = x in
  (twice (fun n -> -n * 2) 1, twice (fun s -> s ^ "!") "a", [keep 1; keep true])
let first, second = [[1; 2]; []], Some (fun (a, b) -> a mod b)
