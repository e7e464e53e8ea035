open Support

type expr = Num of int | Name of string | Call of string * expr list | Binary of char * expr * expr
type state = { text : string; mutable position : int }

exception Syntax_error of string * int

let names = [| "x"; "y"; "total"; "width"; "count"; "scale"; "offset"; "f" |]
let precedence = function '<' | '=' -> 1 | '+' | '-' -> 2 | '*' | '/' -> 3 | _ -> 0
let current p = if p.position < String.length p.text then p.text.[p.position] else '\000'
let advance p = p.position <- p.position + 1

let peek p =
  while current p = ' ' do advance p done;
  current p

let accept p c = peek p = c && (advance p; true)

let expect p c =
  if not (accept p c) then raise (Syntax_error (Printf.sprintf "expected %c" c, p.position))

let span p test =
  let start = p.position in
  while test (current p) do advance p done;
  String.sub p.text start (p.position - start)

let rec arguments p =
  let first = expression p 1 in
  if accept p ',' then first :: arguments p else (expect p ')'; [ first ])

and atom p =
  match peek p with
  | '0' .. '9' -> Num (int_of_string (span p (fun c -> c >= '0' && c <= '9')))
  | 'a' .. 'z' ->
      let name = span p (fun c -> c >= 'a' && c <= 'z') in
      if accept p '(' then Call (name, arguments p) else Name name
  | _ ->
      expect p '(';
      let inner = expression p 1 in
      expect p ')';
      inner

and expression p weakest =
  let left = ref (atom p) in
  while precedence (peek p) >= weakest do
    let op = current p in
    advance p;
    left := Binary (op, !left, expression p (precedence op + 1))
  done;
  !left

let rec show out e context =
  match e with
  | Num value -> Buffer.add_string out (string_of_int value)
  | Name name -> Buffer.add_string out name
  | Call (name, arguments) ->
      Buffer.add_string out name;
      arguments
      |> List.iteri (fun i argument ->
             Buffer.add_string out (if i = 0 then "(" else ", ");
             show out argument 0);
      Buffer.add_char out ')'
  | Binary (op, left, right) ->
      let strength = precedence op in
      if strength < context then Buffer.add_char out '(';
      show out left strength;
      Buffer.add_char out ' ';
      Buffer.add_char out op;
      Buffer.add_char out ' ';
      show out right (strength + 1);
      if strength < context then Buffer.add_char out ')'

let rec source seed depth =
  match draw seed (if depth = 0 then 2 else 12) with
  | 0 -> string_of_int (draw seed 10000)
  | 1 -> names.(draw seed 8)
  | 2 | 3 ->
      let name = names.(draw seed 8) in
      let first = source seed (depth - 1) in
      Printf.sprintf "%s(%s,%s)" name first (source seed (depth - 1))
  | _ ->
      let left = source seed (depth - 1) in
      let op = "<=+-*/".[draw seed 6] in
      Printf.sprintf "(%s %c%s)" left op (source seed (depth - 1))

let () =
  let seed = ref 1 in
  let texts = List.init 200 (fun _ -> source seed 8) in
  let reformat round sum text =
    let out = Buffer.create 16 in
    show out (expression { text; position = 0 } 1) 0;
    let pretty = Buffer.contents out in
    mix (mix sum (String.length pretty)) (Char.code pretty.[round mod String.length pretty])
  in
  rounds (fun sum round -> List.fold_left (reformat round) sum texts)
