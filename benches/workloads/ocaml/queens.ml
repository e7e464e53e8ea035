let rec is_safe (column : int) distance = function
  | [] -> true
  | other :: rest ->
      column <> other && column <> other + distance && column <> other - distance && is_safe column (distance + 1) rest

let rec try_columns column placed found =
  if column = 0 then found
  else try_columns (column - 1) placed (if is_safe column 1 placed then (column :: placed) :: found else found)

let rec add_row n partial found =
  match partial with [] -> found | placed :: rest -> add_row n rest (try_columns n placed found)

let rec solutions n rows = if rows = 0 then [ [] ] else add_row n (solutions n (rows - 1)) []

let () =
  let n = Support.size () in
  Printf.printf "%d\n" (List.length (solutions n n))
