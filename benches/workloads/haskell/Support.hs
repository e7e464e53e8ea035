-- | See ../fpat/support.fpat.
module Support (size, mix, nextSeed, pick, rounds) where

import Data.Bits (shiftR, (.&.))
import Data.List (foldl')
import System.Environment (getArgs)

size :: IO Int
size = read . head <$> getArgs

mix :: Int -> Int -> Int
mix total x = (total * 31 + x) .&. 0x3FFFFFFF

nextSeed :: Int -> Int
nextSeed seed = (seed * 1103515245 + 12345) .&. 0x7FFFFFFF

pick :: Int -> Int -> Int
pick seed bound = (seed `shiftR` 8) `rem` bound

-- | Prints the checksum that the step builds over the rounds.
rounds :: (Int -> Int -> Int) -> IO ()
rounds step = size >>= \n -> print (foldl' step 0 [1 .. n])
{-# INLINE rounds #-}
