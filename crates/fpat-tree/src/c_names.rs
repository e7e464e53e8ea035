//! How names are spelt in C.

/// Those of C and C++, and the lower-case macros of their compilers and standard headers.
const KEYWORDS: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch \
    char class co_await co_return co_yield compl complex concept const const_cast consteval \
    constexpr constinit continue decltype default delete do double dynamic_cast else enum errno \
    explicit export extern false float for friend goto if imaginary inline int linux long mutable \
    namespace new noexcept noreturn not not_eq nullptr operator or or_eq private protected public \
    register reinterpret_cast requires restrict return short signed sizeof static static_assert \
    static_cast stderr stdin stdout struct switch template this thread_local throw true try \
    typedef typeid typename typeof typeof_unqual union unix unsigned using virtual void volatile \
    while xor xor_eq";

pub fn is_keyword(name: &str) -> bool {
    KEYWORDS.split_whitespace().any(|word| word == name)
}

/// Whether a header cannot give this name to a function or parameter.
pub fn is_reserved(name: &str) -> bool {
    is_keyword(name)
        || name.ends_with("_t")
        || name.starts_with("fpat_")
        || name.starts_with("FPAT_")
}

/// The name in ASCII: another letter becomes `u` and its code, as in `cafu00e9`, and any other sign
/// becomes `_`.
pub fn spell(name: &str) -> String {
    let spelt = name.chars().map(|c| match c {
        _ if c.is_ascii_alphanumeric() => c.to_string(),
        _ if c.is_ascii() => "_".into(),
        _ => format!("u{:04x}", u32::from(c)),
    });
    spelt.collect()
}
