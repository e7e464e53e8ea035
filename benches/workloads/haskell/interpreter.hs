{-# LANGUAGE Strict #-}
module Main (main) where

import Support

data Expr
  = Num Int | Var Int | Add Expr Expr | Sub Expr Expr | Less Expr Expr
  | If Expr Expr Expr | Lambda Expr | Fix Expr | Apply Expr Expr | Let Expr Expr

data Value = Number Int | Truth Bool | Closure Expr Env | Recursive Expr Env

data Env = Empty | Value :> Env
infixr 5 :>

find :: Env -> Int -> Value
find (value :> rest) index = if index == 0 then value else find rest (index - 1)
find Empty _ = error "unbound variable"

number :: Value -> Int
number (Number n) = n
number _ = error "not a number"

eval :: Expr -> Env -> Value
eval e env = case e of
  Num n -> Number n
  Var index -> find env index
  Add a b -> Number (number (eval a env) + number (eval b env))
  Sub a b -> Number (number (eval a env) - number (eval b env))
  Less a b -> Truth (number (eval a env) < number (eval b env))
  If condition yes no -> case eval condition env of
    Truth True -> eval yes env
    Truth False -> eval no env
    _ -> error "not a truth value"
  Lambda body -> Closure body env
  Fix body -> Recursive body env
  Apply f argument -> case eval f env of
    Closure body captured -> eval body (eval argument env :> captured)
    self@(Recursive body captured) -> eval body (eval argument env :> self :> captured)
    _ -> error "not a function"
  Let value body -> eval body (eval value env :> env)

program :: Expr
program = Let (Apply fib (Num 23)) (Add (Add (Var 0) (Var 1)) (call3 tak (Num 18) (Num 12) (Num 6)))
  where
    call3 f a b c = Apply (Apply (Apply f a) b) c
    fibStep by = Apply (Var 1) (Sub (Var 0) (Num by))
    takStep a b c = call3 (Var 3) (Sub (Var a) (Num 1)) (Var b) (Var c)
    fib = Fix (If (Less (Var 0) (Num 2)) (Var 0) (Add (fibStep 1) (fibStep 2)))
    takBody = If (Less (Var 1) (Var 2)) (call3 (Var 3) (takStep 2 1 0) (takStep 1 0 2) (takStep 0 2 1)) (Var 0)
    tak = Fix (Lambda (Lambda takBody))

main :: IO ()
main = rounds (\total n -> mix total (number (eval program (Number n :> Empty))))
