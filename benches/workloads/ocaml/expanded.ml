open Term

let rec rewrite term =
  match term with
  | Add (Const a, Const b) | AddConst (Const a, b) -> Const (wrap (a + b))
  | Add (x, Const 0) | AddConst (x, 0) -> x
  | Add (Const a, x) -> rewrite (AddConst (x, a))
  | Add ((Add (x, Const a) | AddConst (x, a)), Const b) | AddConst ((Add (x, Const a) | AddConst (x, a)), b) ->
      rewrite (AddConst (x, wrap (a + b)))
  | Add ((Add (x, Const a) | AddConst (x, a)), y) -> rewrite (AddConst (rewrite (Add (x, y)), a))
  | Add (x, (Add (y, Const a) | AddConst (y, a))) -> rewrite (AddConst (rewrite (Add (x, y)), a))
  | Add (Neg x, Neg y) -> Neg (rewrite (Add (x, y)))
  | Add ((Mul ((Var i as x), Const a) | MulConst ((Var i as x), a)), (Mul (Var j, Const b) | MulConst (Var j, b)))
    when i = j ->
      rewrite (MulConst (x, wrap (a + b)))
  | Mul (Const a, Const b) | MulConst (Const a, b) -> Const (wrap (a * b))
  | Mul (_, Const 0) | MulConst (_, 0) -> Const 0
  | Mul (x, Const 1) | MulConst (x, 1) -> x
  | Mul (Const a, x) -> rewrite (MulConst (x, a))
  | Mul ((Mul (x, Const a) | MulConst (x, a)), Const b) | MulConst ((Mul (x, Const a) | MulConst (x, a)), b) ->
      rewrite (MulConst (x, wrap (a * b)))
  | Mul ((Add (x, Const a) | AddConst (x, a)), Const b) | MulConst ((Add (x, Const a) | AddConst (x, a)), b) ->
      AddConst (rewrite (MulConst (x, b)), wrap (a * b))
  | Mul (Neg x, Neg y) -> rewrite (Mul (x, y))
  | Neg (Const a) -> Const (-a)
  | Neg (Neg x) -> x
  | Neg (Mul (x, Const a) | MulConst (x, a)) -> MulConst (x, -a)
  | _ -> term

let rec simplify term =
  match term with
  | Const _ | Var _ -> term
  | Neg a -> rewrite (Neg (simplify a))
  | Add (a, b) -> rewrite (Add (simplify a, simplify b))
  | Mul (a, b) -> rewrite (Mul (simplify a, simplify b))
  | AddConst (a, k) -> rewrite (AddConst (simplify a, k))
  | MulConst (a, k) -> rewrite (MulConst (simplify a, k))

let () = measure simplify
