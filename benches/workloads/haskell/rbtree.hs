{-# LANGUAGE Strict #-}
module Main (main) where

import Data.Bits (shiftR)
import Data.List (foldl')
import Support

-- The colour is in the constructor, where pointer tagging makes it free to test.
data Tree = Leaf | Red Tree Int Tree | Black Tree Int Tree

balanceLeft, balanceRight :: Tree -> Int -> Tree -> Tree
balanceLeft (Red (Red a x b) y c) key right = Red (Black a x b) y (Black c key right)
balanceLeft (Red a x (Red b y c)) key right = Red (Black a x b) y (Black c key right)
balanceLeft left key right = Black left key right
balanceRight left key (Red (Red b y c) z d) = Red (Black left key b) y (Black c z d)
balanceRight left key (Red b y (Red c z d)) = Red (Black left key b) y (Black c z d)
balanceRight left key right = Black left key right

descend :: Tree -> Int -> Tree
descend Leaf key = Red Leaf key Leaf
descend tree@(Red left here right) key
  | key < here = Red (descend left key) here right
  | key > here = Red left here (descend right key)
  | otherwise = tree
descend tree@(Black left here right) key
  | key < here = balanceLeft (descend left key) here right
  | key > here = balanceRight left here (descend right key)
  | otherwise = tree

insert :: Tree -> Int -> Tree
insert tree key = case descend tree key of
  Red left here right -> Black left here right
  other -> other

leftEdge :: Int -> Tree -> Int
leftEdge total Leaf = total
leftEdge total (Red left key _) = leftEdge (mix total key) left
leftEdge total (Black left key _) = leftEdge (mix total key) left

versions :: Int -> Int -> Tree -> [Tree] -> [Tree]
versions 0 _ tree kept = tree : kept
versions count seed tree kept =
  versions (count - 1) (nextSeed seed) (insert tree (seed `shiftR` 8)) (if count `rem` 1000 == 0 then tree : kept else kept)

main :: IO ()
main = rounds (\total n -> foldl' leftEdge total (versions 20000 n Leaf []))
