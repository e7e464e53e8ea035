open Support

type token = Name of string | Number of int | Text of string | Keyword of int | Symbol of int

let word = function
  | "let" -> Keyword 1 | "in" -> Keyword 2 | "if" -> Keyword 3 | "then" -> Keyword 4
  | "else" -> Keyword 5 | "match" -> Keyword 6 | "with" -> Keyword 7 | "fun" -> Keyword 8
  | "while" -> Keyword 9 | "return" -> Keyword 10 | "true" -> Keyword 11 | "false" -> Keyword 12
  | text -> Name text

let[@inline] peek source at = if at < String.length source then String.unsafe_get source at else '\000'

let rec word_end source at =
  match peek source at with 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> word_end source (at + 1) | _ -> at

let rec seek source at wanted =
  if at >= String.length source || String.unsafe_get source at = wanted then at else seek source (at + 1) wanted

let rec number source at value =
  match peek source at with
  | '0' .. '9' as digit -> number source (at + 1) ((value * 10) + Char.code digit - Char.code '0')
  | _ -> Number value :: tokens source at

and tokens source at =
  match peek source at with
  | '\000' -> []
  | ' ' | '\n' | '\t' -> tokens source (at + 1)
  | '#' -> tokens source (seek source at '\n')
  | '0' .. '9' -> number source at 0
  | 'a' .. 'z' | 'A' .. 'Z' | '_' ->
      let stop = word_end source (at + 1) in
      let token = word (String.sub source at (stop - at)) in
      token :: tokens source stop
  | '"' ->
      let stop = seek source (at + 1) '"' in
      let token = Text (String.sub source (at + 1) (stop - at - 1)) in
      token :: tokens source (stop + 1)
  | first -> (
      match (first, peek source (at + 1)) with
      | '=', '=' -> Symbol 1 :: tokens source (at + 2)
      | '<', '=' -> Symbol 2 :: tokens source (at + 2)
      | '-', '>' -> Symbol 3 :: tokens source (at + 2)
      | '&', '&' -> Symbol 4 :: tokens source (at + 2)
      | _ -> Symbol (Char.code first) :: tokens source (at + 1))

let weight = function
  | Name text -> String.length text
  | Number value -> value
  | Text text -> String.length text + 1
  | Keyword id -> id + 2
  | Symbol id -> id + 3

let vocabulary =
  [| "let total_1 ="; "in"; "if (x <= 10)"; "then"; "else"; "match shape with"; "fun item ->"; "while"; "return"; "true";
     "false"; "lettuce"; "width * 31415"; "index == 7"; "&& iffy"; "\"some text\""; "# a comment\n"; "f(a, b);\n\t" |]

let rec phrases count seed =
  if count = 0 then [] else vocabulary.(pick seed (Array.length vocabulary)) :: phrases (count - 1) (next_seed seed)

let () =
  let source = String.concat " " (phrases 5000 1) in
  rounds (fun sum round -> List.fold_left (fun sum token -> mix sum (weight token)) sum (tokens source (round mod 2)))
