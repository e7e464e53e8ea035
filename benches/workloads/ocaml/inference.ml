open Support

type expr =
  | Lit | Name of string | Lambda of string * expr | Apply of expr * expr
  | Let of string * expr * expr | Both of expr * expr

type ty = Number | Arrow of ty * ty | Pair of ty * ty | Unknown of link ref | Generic of int
and link = Free of int * int | Bound of ty

exception Mismatch of string

let counter = ref 0

let fresh level =
  incr counter;
  Unknown (ref (Free (!counter, level)))

let rec resolve = function
  | Unknown ({ contents = Bound t } as cell) ->
      let root = resolve t in
      cell := Bound root;
      root
  | t -> t

let rec adjust id level = function
  | Unknown { contents = Bound t } -> adjust id level t
  | Unknown ({ contents = Free (other, depth) } as cell) ->
      if other = id then raise (Mismatch "infinite type");
      if depth > level then cell := Free (other, level)
  | Arrow (a, b) | Pair (a, b) -> adjust id level a; adjust id level b
  | Number | Generic _ -> ()

let rec unify s t =
  match (resolve s, resolve t) with
  | Number, Number -> ()
  | Unknown a, Unknown b when a == b -> ()
  | Unknown ({ contents = Free (id, level) } as cell), other
  | other, Unknown ({ contents = Free (id, level) } as cell) ->
      adjust id level other;
      cell := Bound other
  | Arrow (a, b), Arrow (c, d) | Pair (a, b), Pair (c, d) -> unify a c; unify b d
  | _ -> raise (Mismatch "different types")

let rec generalise level = function
  | Unknown { contents = Bound t } -> generalise level t
  | Unknown { contents = Free (id, depth) } when depth > level -> Generic id
  | Arrow (a, b) -> Arrow (generalise level a, generalise level b)
  | Pair (a, b) -> Pair (generalise level a, generalise level b)
  | t -> t

let instantiate level scheme =
  let copies = ref [] in
  let rec copy = function
    | Generic id -> (
        match List.assq_opt id !copies with
        | Some known -> known
        | None ->
            let made = fresh level in
            copies := (id, made) :: !copies;
            made)
    | Arrow (a, b) -> let a = copy a in Arrow (a, copy b)
    | Pair (a, b) -> let a = copy a in Pair (a, copy b)
    | t -> t
  in
  copy scheme

let rec lookup env name =
  match env with
  | [] -> raise (Mismatch "unbound name")
  | (key, t) :: rest -> if String.equal key name then t else lookup rest name

let rec infer env level = function
  | Lit -> Number
  | Name name -> instantiate level (lookup env name)
  | Both (a, b) -> let a = infer env level a in Pair (a, infer env level b)
  | Lambda (name, body) ->
      let parameter = fresh level in
      Arrow (parameter, infer ((name, parameter) :: env) level body)
  | Apply (f, x) ->
      let result = fresh level in
      let f = infer env level f in
      unify f (Arrow (infer env level x, result));
      result
  | Let (name, value, body) ->
      infer ((name, generalise level (infer env (level + 1) value)) :: env) level body

let rec generate seed depth scope =
  let part bound = generate seed (depth - 1) (scope + bound) in
  let name choices = Name ("x" ^ string_of_int (draw seed choices)) in
  let x = "x" ^ string_of_int scope in
  if depth = 0 then if draw seed 8 = 0 then Lit else name scope
  else
    match draw seed 8 with
    | 0 | 1 -> let value = Lambda (x, part 1) in Let (x, value, part 1)
    | 2 | 3 -> let f = Lambda (x, Both (Lit, part 1)) in Apply (f, part 0)
    | 4 -> let f = name (if draw seed 12 = 0 then scope else 2) in Apply (f, part 0)
    | 5 -> Lambda (x, part 1)
    | _ -> let a = part 0 in Both (a, part 0)

let rec digest sum t =
  match resolve t with
  | Number -> mix sum 1
  | Arrow (a, b) -> digest (digest (mix sum 2) a) b
  | Pair (a, b) -> digest (digest (mix sum 3) a) b
  | Unknown _ | Generic _ -> mix sum 4

let () =
  let seed = ref 1 in
  let terms = List.init 300 (fun _ -> generate seed 7 2) in
  let a = Generic (-1) and b = Generic (-2) in
  let env = [ ("x0", Arrow (a, a)); ("x1", Arrow (a, Arrow (b, Pair (b, a)))) ] in
  let check sum term = try digest sum (infer env 0 term) with Mismatch _ -> mix sum 5 in
  rounds (fun sum _ -> List.fold_left check sum terms)
