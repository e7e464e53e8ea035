{-# LANGUAGE PatternSynonyms, ViewPatterns #-}
module Main (main) where

import Term

asSum, asProduct :: Term -> Maybe (Term, Term)
asSum (Add a b) = Just (a, b)
asSum (AddConst a k) = Just (a, Const k)
asSum _ = Nothing
asProduct (Mul a b) = Just (a, b)
asProduct (MulConst a k) = Just (a, Const k)
asProduct _ = Nothing
{-# INLINE asSum #-}
{-# INLINE asProduct #-}

pattern Sum, Product :: Term -> Term -> Term
pattern Sum a b <- (asSum -> Just (a, b))
pattern Product a b <- (asProduct -> Just (a, b))

rewrite :: Term -> Term
rewrite term = case term of
  Sum (Const a) (Const b) -> Const (wrap (a + b))
  Sum x (Const 0) -> x
  Sum (Const a) x -> rewrite (AddConst x a)
  Sum (Sum x (Const a)) (Const b) -> rewrite (AddConst x (wrap (a + b)))
  Sum (Sum x (Const a)) y -> rewrite (AddConst (rewrite (Add x y)) a)
  Sum x (Sum y (Const a)) -> rewrite (AddConst (rewrite (Add x y)) a)
  Sum (Neg x) (Neg y) -> Neg (rewrite (Add x y))
  Sum (Product x@(Var i) (Const a)) (Product (Var j) (Const b)) | i == j -> rewrite (MulConst x (wrap (a + b)))
  Product (Const a) (Const b) -> Const (wrap (a * b))
  Product _ (Const 0) -> Const 0
  Product x (Const 1) -> x
  Product (Const a) x -> rewrite (MulConst x a)
  Product (Product x (Const a)) (Const b) -> rewrite (MulConst x (wrap (a * b)))
  Product (Sum x (Const a)) (Const b) -> AddConst (rewrite (MulConst x b)) (wrap (a * b))
  Product (Neg x) (Neg y) -> rewrite (Mul x y)
  Neg (Const a) -> Const (-a)
  Neg (Neg x) -> x
  Neg (Product x (Const a)) -> MulConst x (-a)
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
