{-# LANGUAGE Strict #-}
module Main (main) where

import Data.List (foldl')
import Support

data Placed = None | Queen Int Placed

isSafe :: Int -> Int -> Placed -> Bool
isSafe _ _ None = True
isSafe column distance (Queen other rest) =
  column /= other && column /= other + distance && column /= other - distance && isSafe column (distance + 1) rest

tryColumns :: Int -> [Placed] -> Placed -> [Placed]
tryColumns 0 found _ = found
tryColumns column found placed
  | isSafe column 1 placed = let more = Queen column placed in tryColumns (column - 1) (more : found) placed
  | otherwise = tryColumns (column - 1) found placed

solutions :: Int -> Int -> [Placed]
solutions _ 0 = [None]
solutions n rows = foldl' (tryColumns n) [] (solutions n (rows - 1))

main :: IO ()
main = size >>= \n -> print (length (solutions n n))
