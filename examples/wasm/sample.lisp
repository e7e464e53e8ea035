; Each function is exported under its name.
(def factorial (n) (if (< n 2) 1 (* n (factorial (- n 1)))))
(def gcd (a b) (if (= b 0) a (gcd b (% a b))))
(def debt () (/ -1000000 8))
