{-# LANGUAGE StrictData #-}
module Main (main) where

import Data.List (foldl')
import Support

data Instr
  = Push Int | Load Int | Store Int | AddImm Int | Shift Int | Jump Int | Branch Int | Label Int
  | Add | Sub | Mul | Neg | Dup | Pop | Swap | Nop

optimise :: [Instr] -> [Instr]
optimise code = case code of
  Push a : Push b : Add : rest -> again (Push (a + b)) rest
  Push a : Push b : Sub : rest -> again (Push (a - b)) rest
  Push a : Push b : Mul : rest -> again (Push (a * b `rem` 1009)) rest
  a@(Push _) : b@(Push _) : Swap : rest -> optimise (b : a : rest)
  Push 0 : Add : rest -> optimise rest
  Push 0 : Sub : rest -> optimise rest
  Push 1 : Mul : rest -> optimise rest
  Push 2 : Mul : rest -> again (Shift 1) rest
  Push a : Add : rest -> again (AddImm a) rest
  Push a : Sub : rest -> again (AddImm (-a)) rest
  Push a : Neg : rest -> again (Push (-a)) rest
  Push a : AddImm b : rest -> again (Push (a + b)) rest
  Push 0 : Branch _ : rest -> optimise rest
  Push _ : Branch l : rest -> again (Jump l) rest
  Push _ : Pop : rest -> optimise rest
  Load _ : Pop : rest -> optimise rest
  Dup : Pop : rest -> optimise rest
  Load x : Store y : rest | x == y -> optimise rest
  load@(Load x) : Load y : rest | x == y -> optimise (load : Dup : rest)
  store@(Store x) : Load y : rest | x == y -> optimise (Dup : store : rest)
  AddImm a : AddImm b : rest -> again (AddImm (a + b)) rest
  Shift a : Shift b : rest -> again (Shift (a + b)) rest
  Neg : Neg : rest -> optimise rest
  Neg : Add : rest -> again Sub rest
  Swap : Swap : rest -> optimise rest
  Swap : rest@(Add : _) -> optimise rest
  Swap : rest@(Mul : _) -> optimise rest
  Jump l : rest@(Label m : _) | l == m -> optimise rest
  Nop : rest -> optimise rest
  AddImm 0 : rest -> optimise rest
  instr : rest -> instr : optimise rest
  [] -> []
  where
    again instr rest = instr `seq` optimise (instr : rest)

instruction :: Int -> Int -> Instr
instruction kind operand = (replicate 5 (Push operand) ++ map ($ operand) withOperand ++ plain) !! kind
  where
    withOperand = [Load, Load, Store, AddImm, Shift, Jump, Branch, Label]
    plain = [Add, Sub, Mul, Neg, Dup, Pop, Swap, Nop]

program :: Int -> Int -> [Instr]
program 0 _ = []
program n seed = instr `seq` instr : program (n - 1) (nextSeed (nextSeed seed))
  where
    instr = instruction (pick seed 21) (pick (nextSeed seed) 3)

weight :: Instr -> Int
weight (Push a) = a
weight (AddImm a) = a
weight (Load x) = x + 3
weight (Store x) = x + 3
weight _ = 1

main :: IO ()
main = rounds (\total n -> foldl' mix total (map weight (optimise (optimise (optimise (Push n : code))))))
  where
    code = program 10000 1
