{-# LANGUAGE BangPatterns, OverloadedStrings, StrictData #-}
module Main (main) where

import Data.ByteString.Char8 (ByteString)
import qualified Data.ByteString.Char8 as B
import Data.Char (isAsciiLower, isAsciiUpper, isDigit, ord)
import Data.List (foldl')
import Support

data Token = Name ByteString | Number Int | Text ByteString | Keyword Int | Symbol Int

-- String patterns are tried one by one, so the first character narrows them down.
word :: ByteString -> Token
word text = case B.head text of
  'l' | text == "let" -> Keyword 1
  'i' | text == "in" -> Keyword 2 | text == "if" -> Keyword 3
  't' | text == "then" -> Keyword 4 | text == "true" -> Keyword 11
  'e' | text == "else" -> Keyword 5
  'm' | text == "match" -> Keyword 6
  'w' | text == "with" -> Keyword 7 | text == "while" -> Keyword 9
  'f' | text == "fun" -> Keyword 8 | text == "false" -> Keyword 12
  'r' | text == "return" -> Keyword 10
  _ -> Name text

startsWord :: Char -> Bool
startsWord c = isAsciiLower c || isAsciiUpper c || c == '_'

tokens :: ByteString -> [Token]
tokens source = case B.uncons source of
  Nothing -> []
  Just (first, rest)
    | first == ' ' || first == '\n' || first == '\t' -> tokens rest
    | first == '#' -> tokens (B.dropWhile (/= '\n') rest)
    | isDigit first -> case B.span isDigit source of
        (digits, after) -> emit (Number (B.foldl' (\value d -> value * 10 + ord d - ord '0') 0 digits)) after
    | startsWord first -> case B.span (\c -> startsWord c || isDigit c) source of
        (text, after) -> emit (word text) after
    | first == '"' -> case B.break (== '"') rest of
        (text, after) -> emit (Text text) (B.drop 1 after)
    | otherwise -> case (first, B.uncons rest) of
        ('=', Just ('=', after)) -> emit (Symbol 1) after
        ('<', Just ('=', after)) -> emit (Symbol 2) after
        ('-', Just ('>', after)) -> emit (Symbol 3) after
        ('&', Just ('&', after)) -> emit (Symbol 4) after
        _ -> emit (Symbol (ord first)) rest
  where
    emit !token !after = token : tokens after

weight :: Token -> Int
weight (Name text) = B.length text
weight (Number value) = value
weight (Text text) = B.length text + 1
weight (Keyword i) = i + 2
weight (Symbol i) = i + 3

vocabulary :: [ByteString]
vocabulary =
  [ "let total_1 =", "in", "if (x <= 10)", "then", "else", "match shape with", "fun item ->", "while", "return", "true",
    "false", "lettuce", "width * 31415", "index == 7", "&& iffy", "\"some text\"", "# a comment\n", "f(a, b);\n\t" ]

main :: IO ()
main = rounds (\total n -> foldl' mix total (map weight (tokens (B.drop (n `rem` 2) source))))
  where
    source = B.unwords [vocabulary !! pick seed (length vocabulary) | seed <- take 5000 (iterate nextSeed 1)]
