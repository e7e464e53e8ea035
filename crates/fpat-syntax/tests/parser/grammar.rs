//! Precedence and line breaks: each text must give the same tree as its explicit twin.

use crate::{parse, shape};
use fpat_syntax::ast::{ExprKind, Item, Literal, Stmt};

#[track_caller]
fn same(template: &str, pairs: &[(&str, &str)]) {
    for (plain, explicit) in pairs {
        assert_eq!(
            shape(template.replace("HOLE", plain)),
            shape(template.replace("HOLE", explicit)),
            "{plain}"
        );
    }
}

#[test]
fn shapes_tell_trees_apart() {
    assert_ne!(shape("(a - b) - c"), shape("a - (b - c)"));
    assert_ne!(shape("a"), shape("b"));
}

#[test]
fn expression_precedence() {
    same(
        "HOLE",
        &[
            (
                "a || b && c == d .. e :: f | g ^ h & i << j + k * l",
                "a || (b && (c == (d .. (e :: (f | (g ^ (h & (i << (j + (k * l))))))))))",
            ),
            (
                "a * b + c << d & e ^ f | g :: h ..= i < j && k || l",
                "((((((((((a * b) + c) << d) & e) ^ f) | g) :: h) ..= i) < j) && k) || l",
            ),
            ("a - b - c", "(a - b) - c"),
            ("a :: b :: c", "a :: (b :: c)"),
            ("-a.b!(c) * !~d", "(-(((a.b)!)(c))) * (!(~d))"),
            ("-1.abs()", "(-1).abs()"),
            ("- 1.abs()", "-(1.abs())"),
            ("a -1", "a - 1"),
            ("a<-1", "a < -1"),
            ("a!==b", "(a!) == b"),
            ("1..2", "1 .. 2"),
            ("a + b match { case _ => c }", "(a + b) match { case _ => c }"),
            (
                "a match { case _ => b }.c + d match {}",
                "(((a match { case _ => b }).c) + d) match {}",
            ),
            ("if (a) b else c + d", "if (a) b else (c + d)"),
            ("if (a) if (b) c else d", "if (a) (if (b) c else d)"),
            ("if (a) x = 1 else y += 2", "if (a) (x = 1) else (y += 2)"),
            ("x => y => x + y", "(x) => ((y) => (x + y))"),
            ("f({ x => val y = x; y })", "f(x => { val y = x; y })"),
            ("a?{x: T => b}/{c} / d", "(a?{x: T => b}/{c}) / d"),
            ("a || throw b + c", "a || (throw (b + c))"),
            ("f(a, [b, c,],)", "f(a, [b, c])"),
            ("x ⇒ x", "x => x"),
            ("a + b is C(d) | E && f", "((a + b) is (C(d) | E)) && f"),
            ("a < b is c == d", "((a < b) is c) == d"),
            ("!a is b: T || c", "((!a) is b: T) || c"),
            ("f(a is b, c)", "f((a is b), c)"),
            ("a ?? b :: c ?? d < e ?? f", "(a ?? ((b :: c) ?? d)) < (e ?? f)"),
            ("a ?? b is c", "(a ?? b) is c"),
            ("a.f { b }.g[T] { case c => d } + e", "(a.f({ b }).g[T]({ case c => d })) + e"),
            ("for (a <- b; if c<-1; d <- e if f) g", "for (a <- b if c < -1; d <- e; if f) g"),
        ],
    );
}

#[test]
fn pattern_precedence() {
    same(
        "v match { case HOLE => 1 }",
        &[
            ("a, b | c", "(a, (b | c))"),
            ("a: A | b: B & C", "(a: A) | (b: (B & C))"),
            ("a @ b :: c :: d", "a @ (b :: (c :: d))"),
            ("a @ B(): T", "(a @ B()): T"),
            ("..0 | 1..=5 | 6..", "(..0) | (1..=5) | (6..)"),
            ("[..0, ..]", "[(..0), .._]"),
            ("x if f", "x if (f)"),
            ("x if g(y => y)", "x if g((y) => y)"),
            ("A\n | B\n if c", "A | B if c"),
            ("R(1).m(x), r.m(f: A => B)", "(R(1).m(x), r.m(f: (A => B)))"),
        ],
    );
    assert_eq!(shape("v match { case 0..=> 1 }"), shape("v match { case 0.. => 1 }"));
}

#[test]
fn type_precedence() {
    same(
        "type T = HOLE",
        &[
            ("A | B & C? => D => E", "(A | (B & (C?))) => (D => E)"),
            ("A + B * C < D", "(A + (B * C)) < D"),
            ("N - 1", "N - (1)"),
            ("[X] => X => X", "[X] => ((X) => X)"),
            ("exact C[A]?", "(exact C[A])?"),
            (
                "A match { case B => C => D\n case _ => E }",
                "A match { case B => (C => D); case _ => E }",
            ),
        ],
    );
    assert_ne!(shape("type T = (A, B) => C"), shape("type T = ((A, B)) => C"));
}

#[test]
fn line_breaks() {
    same(
        "HOLE",
        &[
            ("a\n(b)", "a; (b)"),
            ("a\n-b", "a; -b"),
            ("a\n[b]", "a; [b]"),
            ("a!\nb", "a!; b"),
            ("a +\nb", "a + b"),
            ("a\n{ b }", "a; { b }"),
            ("a\nis\nb", "a; is; b"),
            ("a is\nb", "a is b"),
            ("a is 1..\nb", "a is 1..; b"),
            ("a match { case b if c is\nd => e }", "a match { case b if c is d => e }"),
            ("a ??\nb\n?? c", "a ?? b ?? c"),
            ("type T = A??\nb", "type T = (A?)?; b"),
            ("f(a\n+ b)", "f(a + b)"),
            ("f({ a\nb })", "f({ a; b })"),
            ("a\n.b\n|| c\n&& d\n| e", "a.b || c && d | e"),
            ("a /*\n*/ b", "a; b"),
            ("if (a)\nb\nelse\nc", "if (a) b else c"),
            ("if (a) b; else c", "if (a) b else c"),
            ("while (a)\n(b)", "while (a) b"),
            ("for (a <- b)\nc", "for (a <- b) c"),
            ("try a\ncatch { case _ => b }", "try a catch { case _ => b }"),
            ("a?{x: T => b}\n/{c}", "a?{x: T => b}/{c}"),
            ("{ return\na; throw\nb }", "{ return; a; throw; b }"),
            ("@safe\ndef f(): Int?\nwhere A <: B =\n1", "@safe def f(): Int? where A <: B = 1"),
            ("class A\nextends B\nwith C", "class A ◁ B with C"),
            ("class A\n{ def f() = 1\nf() }", "class A; { def f() = 1; f() }"),
            ("open def f(a: A)\n{ b }", "open def f(a: A); { b }"),
            (
                "enum E {\ncase A,\nB\ncase C(x: Int)\n}",
                "enum E { case A; case B; case C(x: Int) }",
            ),
            (
                "a match { case b => c\nd case e => }",
                "a match { case b => { c; d }; case e => {} }",
            ),
            ("import a.b.{\nc,\nd\n}", "import a.b.{c, d}"),
            ("#!/usr/bin/env fpat\na /* b /* c */ */ // d", "a"),
        ],
    );
}

#[test]
fn contextual_keywords_are_names_elsewhere() {
    let program = "val W = 1\nW(W)\nW = W.W + 1\ndef W(W: Int): W = W\nW\nv match { case W @ _ => \
         W\nW }\nW[Int](1)";
    for word in ["assert", "by", "cover", "exact", "extern", "is", "language", "open", "where"] {
        assert_eq!(
            shape(program.replace('W', word)).replace(&format!("\"{word}\""), "\"w\""),
            shape(program.replace('W', "w"))
        );
    }
}

#[test]
fn literals() {
    let expected = [
        ("1_000", Literal::Int(1000)),
        ("0xFF", Literal::Int(255)),
        ("0b101", Literal::Int(5)),
        ("-9223372036854775808", Literal::Int(i64::MIN)),
        ("-0x8000_0000_0000_0000", Literal::Int(i64::MIN)),
        ("2e-3", Literal::Float(0.002)),
        ("-1_0.5E+1", Literal::Float(-105.0)),
        (r"'\''", Literal::Char('\'')),
        (r"'\u{1F600}'", Literal::Char('😀')),
        (r#""\n\r\t\0\\\"$x""#, Literal::String("\n\r\t\0\\\"$x".into())),
        ("\"\"\"\"a\\n\n\"\"\"\"", Literal::String("\"a\\n\n\"".into())),
        ("()", Literal::Unit),
    ];
    for (text, literal) in expected {
        let [Item::Stmt(Stmt::Expr(expr))] = &parse(text).0.items[..] else {
            panic!("{text} is not one expression")
        };
        assert_eq!(expr.kind, ExprKind::Literal(literal));
    }
    same("HOLE", &[(r#"s"$a.b ${s"$this"}""#, r#"s"${a}.b ${(s"${this}")}""#)]);
}

#[test]
fn doc_comments() {
    let doc = |text: &str| match parse(text).0.items.pop() {
        Some(Item::Def(def)) => def.modifiers.doc,
        other => panic!("{other:?}"),
    };
    assert_eq!(
        doc("// far\n\n/// One.\n// Two.\n@export def f() = 1").as_deref(),
        Some("One.\nTwo.")
    );
    assert_eq!(doc("/**\n * One.\n */\ndef f() = 1").as_deref(), Some("One."));
    assert_eq!(doc("val x = 1 // of x\ndef f() = 1"), None);
}
