{-# LANGUAGE Strict #-}
module Main (main) where

import Support

data Expr = Num Int | Var Int | Add Expr Expr | Mul Expr Expr | Pow Expr Expr | Ln Expr

add, mul, pow :: Expr -> Expr -> Expr
add (Num m) (Num n) = Num ((m + n) `rem` 1009)
add (Num 0) f = f
add f (Num 0) = f
add f n@(Num _) = add n f
add (Num m) (Add (Num n) f) = add (Num ((m + n) `rem` 1009)) f
add f (Add n@(Num _) g) = add n (add f g)
add (Add f g) h = add f (add g h)
add f g = Add f g
mul (Num m) (Num n) = Num (m * n `rem` 1009)
mul zero@(Num 0) _ = zero
mul _ zero@(Num 0) = zero
mul (Num 1) f = f
mul f (Num 1) = f
mul f n@(Num _) = mul n f
mul (Num m) (Mul (Num n) f) = mul (Num (m * n `rem` 1009)) f
mul f (Mul n@(Num _) g) = mul n (mul f g)
mul (Mul f g) h = mul f (mul g h)
mul f g = Mul f g
pow _ (Num 0) = Num 1
pow f (Num 1) = f
pow zero@(Num 0) _ = zero
pow f g = Pow f g

ln :: Expr -> Expr
ln (Num 1) = Num 0
ln f = Ln f

derive :: Int -> Expr -> Expr
derive _ (Num _) = Num 0
derive x (Var y) = if x == y then Num 1 else Num 0
derive x (Add f g) = add (derive x f) (derive x g)
derive x (Mul f g) = add (mul f (derive x g)) (mul g (derive x f))
derive x e@(Pow f g) = mul e (add (mul (mul g (derive x f)) (pow f (Num (-1)))) (mul (ln f) (derive x g)))
derive x (Ln f) = mul (derive x f) (pow f (Num (-1)))

leaves :: Expr -> Int
leaves (Add f g) = leaves f + leaves g
leaves (Mul f g) = leaves f + leaves g
leaves (Pow f g) = leaves f + leaves g
leaves (Ln f) = leaves f
leaves _ = 1

main :: IO ()
main = rounds (\total n -> mix total (leaves (iterate (derive 0) (Pow (Var 0) (Add (Num n) (Var 0))) !! 8)))
