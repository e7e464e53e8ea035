module Main (main) where

import Term

rewrite :: Term -> Term
rewrite term = case term of
  Add (Const a) (Const b) -> Const (wrap (a + b))
  Add x (Const 0) -> x
  Add (Const a) x -> rewrite (AddConst x a)
  Add (Add x (Const a)) (Const b) -> rewrite (AddConst x (wrap (a + b)))
  Add (AddConst x a) (Const b) -> rewrite (AddConst x (wrap (a + b)))
  Add (Add x (Const a)) y -> rewrite (AddConst (rewrite (Add x y)) a)
  Add (AddConst x a) y -> rewrite (AddConst (rewrite (Add x y)) a)
  Add x (Add y (Const a)) -> rewrite (AddConst (rewrite (Add x y)) a)
  Add x (AddConst y a) -> rewrite (AddConst (rewrite (Add x y)) a)
  Add (Neg x) (Neg y) -> Neg (rewrite (Add x y))
  Add (Mul x@(Var i) (Const a)) (Mul (Var j) (Const b)) | i == j -> rewrite (MulConst x (wrap (a + b)))
  Add (Mul x@(Var i) (Const a)) (MulConst (Var j) b) | i == j -> rewrite (MulConst x (wrap (a + b)))
  Add (MulConst x@(Var i) a) (Mul (Var j) (Const b)) | i == j -> rewrite (MulConst x (wrap (a + b)))
  Add (MulConst x@(Var i) a) (MulConst (Var j) b) | i == j -> rewrite (MulConst x (wrap (a + b)))
  AddConst (Const a) b -> Const (wrap (a + b))
  AddConst x 0 -> x
  AddConst (Add x (Const a)) b -> rewrite (AddConst x (wrap (a + b)))
  AddConst (AddConst x a) b -> rewrite (AddConst x (wrap (a + b)))
  Mul (Const a) (Const b) -> Const (wrap (a * b))
  Mul _ (Const 0) -> Const 0
  Mul x (Const 1) -> x
  Mul (Const a) x -> rewrite (MulConst x a)
  Mul (Mul x (Const a)) (Const b) -> rewrite (MulConst x (wrap (a * b)))
  Mul (MulConst x a) (Const b) -> rewrite (MulConst x (wrap (a * b)))
  Mul (Add x (Const a)) (Const b) -> AddConst (rewrite (MulConst x b)) (wrap (a * b))
  Mul (AddConst x a) (Const b) -> AddConst (rewrite (MulConst x b)) (wrap (a * b))
  Mul (Neg x) (Neg y) -> rewrite (Mul x y)
  MulConst (Const a) b -> Const (wrap (a * b))
  MulConst _ 0 -> Const 0
  MulConst x 1 -> x
  MulConst (Mul x (Const a)) b -> rewrite (MulConst x (wrap (a * b)))
  MulConst (MulConst x a) b -> rewrite (MulConst x (wrap (a * b)))
  MulConst (Add x (Const a)) b -> AddConst (rewrite (MulConst x b)) (wrap (a * b))
  MulConst (AddConst x a) b -> AddConst (rewrite (MulConst x b)) (wrap (a * b))
  Neg (Const a) -> Const (-a)
  Neg (Neg x) -> x
  Neg (Mul x (Const a)) -> MulConst x (-a)
  Neg (MulConst x a) -> MulConst x (-a)
  _ -> term

simplify :: Term -> Term
simplify term = case term of
  Neg a -> rewrite (Neg (simplify a))
  Add a b -> rewrite (Add (simplify a) (simplify b))
  Mul a b -> rewrite (Mul (simplify a) (simplify b))
  AddConst a k -> rewrite (AddConst (simplify a) k)
  MulConst a k -> rewrite (MulConst (simplify a) k)
  _ -> term

main :: IO ()
main = measure simplify
