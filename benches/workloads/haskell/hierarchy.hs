{-# LANGUAGE StrictData #-}
module Main (main) where

import Data.List (foldl')
import Support

-- The hierarchy is flattened to a kind in each node, in pre-order, so that a class's descendants are a range.
data Kind
  = L0 | A0 | B0 | C0 | D0 | L1 | A1 | B1 | C1 | D1 | L2 | A2 | B2 | C2 | D2 | L3 | A3 | B3 | C3 | D3 | L4 | A4 | B4
  | C4 | D4 | L5 | A5 | B5 | C5 | D5 | L6 | A6 | B6 | C6 | D6 | L7 | A7 | B7 | C7 | D7 | L8 | A8 | B8 | C8 | D8 | L9
  | A9 | B9 | C9 | D9 | L10 | A10 | B10 | C10 | D10 | L11 | A11 | B11 | C11 | D11 | L12 | A12 | B12 | C12 | D12 | L13
  | A13 | B13 | C13 | D13 | L14 | A14 | B14 | C14 | D14 | L15 | A15 | B15 | C15 | D15 | L16 | A16 | B16 | C16 | D16
  | L17 | A17 | B17 | C17 | D17 | L18 | A18 | B18 | C18 | D18 | L19 | A19 | B19 | C19 | D19
  deriving (Eq, Ord, Enum)

data Node = Node Kind Int

score :: Node -> Int
score (Node kind v) = case kind of
  L0 -> v; A0 -> v; B0 -> v; C0 -> v; D0 -> v; L1 -> v; B1 -> v; C1 -> v; D1 -> v; L2 -> v; A2 -> v; B2 -> v; C2 -> v
  D2 -> v
  L3 -> v + 3; A3 -> v + 3; B3 -> v + 3; C3 -> v + 3; D3 -> v + 3; L4 -> v + 3; A4 -> v + 3; C4 -> v + 3; D4 -> v + 3
  L5 -> v + 3; A5 -> v + 3; B5 -> v + 3; C5 -> v + 3; D5 -> v + 3
  L6 -> v * 2; A6 -> v * 2; B6 -> v * 2; C6 -> v * 2; D6 -> v * 2; L7 -> v * 2; A7 -> v * 2; B7 -> v * 2; D7 -> v * 2
  L8 -> v * 2; A8 -> v * 2; B8 -> v * 2; C8 -> v * 2; D8 -> v * 2
  L9 -> v + 9; A9 -> v + 9; B9 -> v + 9; C9 -> v + 9; D9 -> v + 9; L10 -> v + 9; A10 -> v + 9; B10 -> v + 9
  C10 -> v + 9; L11 -> v + 9; A11 -> v + 9; B11 -> v + 9; C11 -> v + 9; D11 -> v + 9
  L12 -> v - 12; A12 -> v - 12; B12 -> v - 12; C12 -> v - 12; D12 -> v - 12; L13 -> v - 12; B13 -> v - 12
  C13 -> v - 12; D13 -> v - 12; L14 -> v - 12; A14 -> v - 12; B14 -> v - 12; C14 -> v - 12; D14 -> v - 12
  L15 -> v * 3; A15 -> v * 3; B15 -> v * 3; C15 -> v * 3; D15 -> v * 3; L16 -> v * 3; A16 -> v * 3; C16 -> v * 3
  D16 -> v * 3; L17 -> v * 3; A17 -> v * 3; B17 -> v * 3; C17 -> v * 3; D17 -> v * 3
  L18 -> v + 18; A18 -> v + 18; B18 -> v + 18; C18 -> v + 18; D18 -> v + 18; L19 -> v + 18; A19 -> v + 18
  B19 -> v + 18; D19 -> v + 18
  A1 -> v * 5
  B4 -> v - 4
  C7 -> v + 70
  D10 -> v * 7
  A13 -> v - 13
  B16 -> v + 160
  C19 -> v * 9

depthBonus :: Node -> Int
depthBonus (Node kind _) = fromEnum (kind >= L10)

main :: IO ()
main = rounds (\start _ -> foldl' (\total node -> mix total (score node + depthBonus node)) start nodes)
  where
    nodes = zipWith (\seed -> Node (toEnum (pick seed 100))) (iterate nextSeed 1) [0 .. 99999]
