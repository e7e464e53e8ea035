open Term

(* OCaml has no view patterns, so a view is a function to a second type, applied once at each level. *)
type view = Sum of t * t | Product of t * t | Negation of t | Literal of int | Variable

let[@inline] view = function
  | Add (a, b) -> Sum (a, b)
  | AddConst (a, k) -> Sum (a, Const k)
  | Mul (a, b) -> Product (a, b)
  | MulConst (a, k) -> Product (a, Const k)
  | Neg a -> Negation a
  | Const k -> Literal k
  | Var _ -> Variable

let rec rewrite term =
  match view term with
  | Sum (left, right) -> (
      match (view left, view right) with
      | Literal a, Literal b -> Const (wrap (a + b))
      | _, Literal 0 -> left
      | Literal a, _ -> rewrite (AddConst (right, a))
      | Sum (x, Const a), Literal b -> rewrite (AddConst (x, wrap (a + b)))
      | Sum (x, Const a), _ -> rewrite (AddConst (rewrite (Add (x, right)), a))
      | _, Sum (y, Const a) -> rewrite (AddConst (rewrite (Add (left, y)), a))
      | Negation x, Negation y -> Neg (rewrite (Add (x, y)))
      | Product ((Var i as x), Const a), Product (Var j, Const b) when i = j -> rewrite (MulConst (x, wrap (a + b)))
      | _ -> term)
  | Product (left, right) -> (
      match (view left, right) with
      | Literal a, Const b -> Const (wrap (a * b))
      | _, Const 0 -> Const 0
      | _, Const 1 -> left
      | Literal a, _ -> rewrite (MulConst (right, a))
      | Product (x, Const a), Const b -> rewrite (MulConst (x, wrap (a * b)))
      | Sum (x, Const a), Const b -> AddConst (rewrite (MulConst (x, b)), wrap (a * b))
      | Negation x, Neg y -> rewrite (Mul (x, y))
      | _ -> term)
  | Negation operand -> (
      match view operand with
      | Literal a -> Const (-a)
      | Negation x -> x
      | Product (x, Const a) -> MulConst (x, -a)
      | _ -> term)
  | Literal _ | Variable -> term

let rec simplify term =
  match term with
  | Const _ | Var _ -> term
  | Neg a -> rewrite (Neg (simplify a))
  | Add (a, b) -> rewrite (Add (simplify a, simplify b))
  | Mul (a, b) -> rewrite (Mul (simplify a, simplify b))
  | AddConst (a, k) -> rewrite (AddConst (simplify a, k))
  | MulConst (a, k) -> rewrite (MulConst (simplify a, k))

let () = measure simplify
