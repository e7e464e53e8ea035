{-# LANGUAGE StrictData #-}
module Main (main) where

import Data.List (foldl')
import Support

data Order = Order {customer :: Int, quantity :: Int, price :: Int}

data Bill = Bill {payer :: Int, amount :: Int}

orders :: Int -> Int -> [Order]
orders 0 _ = []
orders count seed =
  Order (pick seed 100) (1 + pick (nextSeed seed) 9) (pick seed 997) : orders (count - 1) (nextSeed (nextSeed seed))

step :: [Order] -> Int -> Int -> Int
step everything total n =
  foldl' mix total . map (\bill -> amount bill - mean + payer bill) . filter ((> mean) . amount) $ billed
  where
    billed =
      map (\order -> Bill (customer order) (quantity order * price order + n))
        . filter (\order -> (customer order + n) `rem` 4 /= 0)
        $ everything
    mean = foldl' (+) 0 (map amount billed) `quot` length billed

main :: IO ()
main = rounds (step (orders 10000 1))
