{-# LANGUAGE Strict #-}
module Term (Term (..), wrap, measure) where

import Data.Bits (xor)
import Support

data Term = Const Int | Var Int | Neg Term | Add Term Term | Mul Term Term | AddConst Term Int | MulConst Term Int

wrap :: Int -> Int
wrap k = k `rem` 1009

generate :: Int -> Int -> Term
generate depth seed
  | depth == 0 = if pick seed 3 == 0 then Const (pick first 4) else Var (pick first 2)
  | kind < 4 = Add (below first) (below second)
  | kind < 7 = Mul (below first) (below second)
  | kind == 7 = AddConst (below first) (pick second 4)
  | kind == 8 = MulConst (below first) (1 + pick second 3)
  | otherwise = Neg (below first)
  where
    first = nextSeed seed
    second = nextSeed (first `xor` depth)
    kind = pick seed 10
    below = generate (depth - 1)

digest :: Int -> Term -> Int
digest total term = case term of
  Const k -> mix total k
  Var i -> mix total (i + 1)
  Neg a -> digest (mix total 2) a
  Add a b -> digest (digest (mix total 3) a) b
  Mul a b -> digest (digest (mix total 4) a) b
  AddConst a k -> digest (mix total (k + 5)) a
  MulConst a k -> digest (mix total (k + 6)) a

measure :: (Term -> Term) -> IO ()
measure simplify = rounds (\total n -> digest total (simplify (AddConst term n)))
  where
    term = generate 17 7
