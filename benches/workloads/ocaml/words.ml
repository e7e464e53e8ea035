(* Strings hold UTF-8, whose bytes sort as its characters do. *)

open Support

let syllables =
  Array.of_list (String.split_on_char ' ' "ka to mi ra sen lo vi du pel an or is tra be nu sho")

let accented = [| "é"; "ñu"; "øy"; "東" |]
let endings = [| ""; ""; ""; ""; ""; ""; "ing"; "ed"; ","; "." |]

let new_word seed =
  let word = ref "" in
  for _ = 1 to 2 + draw seed 3 do
    word := !word ^ if draw seed 100 = 0 then accented.(draw seed 4) else syllables.(draw seed 16)
  done;
  !word

let write vocabulary seed =
  let text = Buffer.create 16 in
  for _ = 1 to 2000 do
    for place = 0 to 3 + draw seed 12 do
      if place > 0 then Buffer.add_char text ' ';
      let common = 1 + draw seed (1 + draw seed (Array.length vocabulary)) in
      Buffer.add_string text vocabulary.(draw seed common);
      Buffer.add_string text endings.(draw seed 10)
    done;
    Buffer.add_char text '\n'
  done;
  Buffer.contents text

let without suffix word =
  if String.ends_with ~suffix word then String.sub word 0 (String.length word - String.length suffix)
  else word

let stem word = word |> without "." |> without "," |> without "ing" |> without "ed"

let tally counts key =
  match Hashtbl.find_opt counts key with
  | Some count -> incr count
  | None -> Hashtbl.add counts key (ref 1)

let report counts =
  Hashtbl.fold (fun word count rest -> if !count >= 3 then (word, !count) :: rest else rest) counts []
  |> List.sort (fun (a, m) (b, n) -> if m <> n then Int.compare n m else String.compare a b)
  |> List.map (fun (word, count) -> word ^ ": " ^ string_of_int count)
  |> String.concat "\n"

let characters = String.fold_left (fun n byte -> if Char.code byte land 0xC0 = 0x80 then n else n + 1) 0

let digest sum report =
  List.fold_left (fun sum line -> mix sum (characters line)) sum (String.split_on_char '\n' report)

let () =
  let seed = ref 1 in
  let vocabulary = Array.init 3000 (fun _ -> new_word seed) in
  rounds (fun sum _ ->
      let words = Hashtbl.create 16 and pairs = Hashtbl.create 16 in
      let count previous token =
        let word = stem token in
        if word <> "" then tally words word;
        if previous <> "" then tally pairs (previous ^ " " ^ word);
        word
      in
      String.split_on_char '\n' (write vocabulary seed)
      |> List.iter (fun line -> ignore (List.fold_left count "" (String.split_on_char ' ' line)));
      let sum = mix (mix sum (Hashtbl.length words)) (Hashtbl.length pairs) in
      digest (digest sum (report words)) (report pairs))
