open Support

type term = { id : int; node : node }
and node = Num of int | Var of int | Add of term * term | Mul of term * term

type pool = { terms : (int * int * int, term) Hashtbl.t; derivatives : (int * int, term) Hashtbl.t }

let intern pool key node =
  match Hashtbl.find_opt pool.terms key with
  | Some term -> term
  | None ->
      let term = { id = Hashtbl.length pool.terms; node } in
      Hashtbl.add pool.terms key term;
      term

let number pool n = intern pool (0, n, 0) (Num n)
let variable pool index = intern pool (1, index, 0) (Var index)

let add pool a b =
  match (a.node, b.node) with
  | Num m, Num n -> number pool ((m + n) mod 1009)
  | Num 0, _ -> b
  | _, Num 0 -> a
  | _ -> intern pool (2, a.id, b.id) (Add (a, b))

let multiply pool a b =
  match (a.node, b.node) with
  | Num m, Num n -> number pool (m * n mod 1009)
  | Num 0, _ | _, Num 1 -> a
  | _, Num 0 | Num 1, _ -> b
  | _ -> intern pool (3, a.id, b.id) (Mul (a, b))

let rec derive pool term x =
  match Hashtbl.find_opt pool.derivatives (term.id, x) with
  | Some known -> known
  | None ->
      let result =
        match term.node with
        | Num _ -> number pool 0
        | Var index -> number pool (if index = x then 1 else 0)
        | Add (a, b) ->
            let left = derive pool a x in
            add pool left (derive pool b x)
        | Mul (a, b) ->
            let left = multiply pool (derive pool a x) b in
            add pool left (multiply pool a (derive pool b x))
      in
      Hashtbl.add pool.derivatives (term.id, x) result;
      result

let rec generate pool seed depth =
  if depth = 0 then
    if draw seed 4 = 0 then number pool (draw seed 9) else variable pool (draw seed 4)
  else
    let a = generate pool seed (depth - 1) in
    let b = generate pool seed (depth - 1) in
    if draw seed 2 = 0 then add pool a b else multiply pool a b

let rec evaluate term values =
  match Hashtbl.find_opt values term.id with
  | Some known -> known
  | None ->
      let value =
        match term.node with
        | Num n -> n
        | Var index -> index + 2
        | Add (a, b) -> (evaluate a values + evaluate b values) mod 1000003
        | Mul (a, b) -> evaluate a values * evaluate b values mod 1000003
      in
      Hashtbl.add values term.id value;
      value

let () =
  let seed = ref 1 in
  rounds (fun sum _ ->
      let pool = { terms = Hashtbl.create 16; derivatives = Hashtbl.create 16 } in
      let term = ref (generate pool seed 11) in
      for step = 0 to 4 do
        term := derive pool !term (step mod 4)
      done;
      mix (mix sum (Hashtbl.length pool.terms)) (evaluate !term (Hashtbl.create 16)))
