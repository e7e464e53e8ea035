{-# LANGUAGE Strict #-}
module Main (main) where

import Control.Exception (evaluate)
import Data.Bits (shiftL)
import Data.List (foldl')
import Support

data Tree = Leaf | Node Tree Int Tree

build :: Int -> Int -> Tree
build 0 _ = Leaf
build depth value = Node (build (depth - 1) (2 * value)) value (build (depth - 1) (2 * value + 1))

total :: Tree -> Int
total Leaf = 0
total (Node left value right) = total left + value + total right

main :: IO ()
main = do
  deepest <- size
  longLived <- evaluate (build deepest 1)
  let atDepth start depth = foldl' (\s n -> mix s (total (build depth n))) start [1 .. 1 `shiftL` (deepest - depth + 3)]
  checksum <- evaluate (foldl' atDepth 0 [4, 6 .. deepest])
  print (mix checksum (total longLived))
