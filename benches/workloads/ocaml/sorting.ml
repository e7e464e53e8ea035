open Support

type employee = { id : int; name : string; age : int; salary : int }

let count = 20000

let swap items i j =
  let held = items.(i) in
  items.(i) <- items.(j);
  items.(j) <- held

let rec quicksort items low high before =
  if low < high then begin
    let pivot = items.((low + high) / 2) in
    let i = ref low and j = ref high in
    while !i <= !j do
      while before items.(!i) pivot do incr i done;
      while before pivot items.(!j) do decr j done;
      if !i <= !j then begin
        swap items !i !j;
        incr i;
        decr j
      end
    done;
    quicksort items low !j before;
    quicksort items !i high before
  end

let sort items before = quicksort items 0 (Array.length items - 1) before

let hire seed id =
  let name = "name" ^ string_of_int (draw seed 5000) in
  let age = 20 + draw seed 45 in
  { id; name; age; salary = draw seed 100000 }

let digest sum staff = List.fold_left (fun sum e -> mix sum e.id) sum staff
let by_age a b = if a.age <> b.age then Int.compare a.age b.age else Int.compare b.salary a.salary

let () =
  let seed = ref 1 in
  rounds (fun sum _ ->
      let numbers = Array.init count (fun _ -> draw seed 1000000) in
      sort numbers (fun (a : int) b -> a < b);
      let sum = Array.fold_left mix sum numbers in

      let readings = Array.init count (fun _ -> float (draw seed 1000000) /. 7.) in
      sort readings (fun (a : float) b -> a > b);
      let sum = Array.fold_left (fun sum x -> mix sum (truncate x)) sum readings in

      let staff = List.init (count / 2) (hire seed) in
      let by_salary = Array.of_list staff in
      sort by_salary (fun a b -> a.salary < b.salary);
      let sum = Array.fold_left (fun sum e -> mix sum e.id) sum by_salary in

      let sum = digest sum (List.stable_sort (fun a b -> String.compare a.name b.name) staff) in
      digest sum (List.stable_sort by_age staff))
