//! Writes the Rust module for a library: `support.rs.in`, and on it a method for each export.

use crate::names::Names;
use fpat_driver::Api;
use fpat_tree::{Crossing, Foreign};

struct Writer<'a> {
    api: &'a Api<'a>,
    /// For each type of handle, the name of its marker.
    markers: Vec<String>,
}

pub fn bindings(api: &Api) -> String {
    let mut names = Names::beside(&[]);
    let writer =
        Writer { api, markers: api.handle_types.iter().map(|ty| names.ty(&ty.name)).collect() };
    let support = include_str!("support.rs.in");
    let types = writer.types();
    let vm = writer.vm();
    let host = writer.host();
    format!(
        "// Written by fpat-build.

#[allow(unused_imports)]
pub use self::generated::*;

#[allow(unsafe_code, unused, nonstandard_style, clashing_extern_declarations, clippy::all, \
clippy::pedantic, clippy::restriction)]
mod generated {{
{support}{types}{vm}{host}}}
"
    )
}

impl Writer<'_> {
    fn types(&self) -> String {
        let mut text = String::from("\n/// The types of handles.\npub mod types {\n");
        for (ty, marker) in self.api.handle_types.iter().zip(&self.markers) {
            text += &format!(
                "    #[doc = {:?}]\n    pub enum {marker} {{}}\n",
                format!("`{}`", ty.name)
            );
            let subtypes = ty.subtypes.iter().map(|&subtype| &self.markers[subtype as usize]);
            text.extend(
                subtypes
                    .map(|subtype| format!("    impl super::Is<{marker}> for {subtype} {{}}\n")),
            );
        }
        text + "}\n"
    }

    fn vm(&self) -> String {
        let (bound, generic, field, param, host, lent) = match self.api.imports[..] {
            [] => ("", "", "", "", "", "None"),
            _ => (
                "<H: Host>",
                "<H>",
                "\n    /// It supplies the `extern` functions.\n    pub host: H,",
                ", mut host: H",
                ", host",
                "Some(&mut host)",
            ),
        };
        let mut names = Names::beside(&["new", "new_with"]);
        let methods = String::from_iter(
            self.api.exports.iter().map(|export| self.method(export, &mut names)),
        );
        let prefix = &self.api.prefix;
        let only_param = if host.is_empty() { "" } else { "host: H" };
        format!(
            r#"
/// One running copy of the library, with its own heap and globals. It stays usable after an error.
pub struct Vm{generic} {{
    core: Core,{field}
}}

impl{bound} Vm{generic} {{
    /// Makes a vm and sets its globals.
    pub fn new({only_param}) -> Result<Self, Error> {{
        Self::new_with(Limits::default(){host})
    }}

    /// The same, within limits.
    pub fn new_with(limits: Limits{param}) -> Result<Self, Error> {{
        unsafe extern "C" {{
            #[link_name = "{prefix}_new_with"]
            fn new_with(limits: *const Limits, vm: *mut RawVm) -> c_int;
        }}
        let core = Core::new({lent}, |vm| unsafe {{ new_with(&limits, vm) }})?;
        Ok(Self {{ core{host} }})
    }}
{methods}}}
"#
        )
    }

    fn method(&self, export: &Foreign, names: &mut Names) -> String {
        let name = names.value(&export.name);
        let symbol = self.api.symbol(export);
        let doc = doc(export);
        let params = params(export);
        let typed =
            list(&params, |name, crossing| format!("{name}: {}", self.rust_type(crossing, true)));
        let raw_types = list(&params, |_, crossing| format!("_: {}", raw_type(crossing)));
        let args = list(&params, to_raw);
        let result = self.rust_type(export.result, false);
        let raw_result = raw_type(export.result);
        let (out_param, out) = match export.result {
            Crossing::Unit => (String::new(), ""),
            _ => (format!(", _: *mut {raw_result}"), ", &mut result"),
        };
        let value = from_raw("result", export.result, "self.core.dropped", ".to_owned()");
        let lent = if self.api.imports.is_empty() { "None" } else { "Some(&mut self.host)" };
        format!(
            r#"
{doc}    pub fn {name}(&mut self{typed}) -> Result<{result}, Error> {{
        unsafe extern "C" {{
            #[link_name = "{symbol}"]
            fn export(_: RawVm{raw_types}{out_param}) -> c_int;
        }}
        let mut result: {raw_result} = Default::default();
        self.core.call({lent}, |vm| unsafe {{ export(vm{args}{out}) }})?;
        Ok({value})
    }}
"#
        )
    }

    /// The trait, and for each of its methods the C function that calls it.
    fn host(&self) -> String {
        let mut methods = String::new();
        let mut functions = String::new();
        let mut names = Names::beside(&[]);
        for (index, import) in self.api.imports.iter().enumerate() {
            let name = names.value(&import.name);
            let symbol = &import.name;
            let params = params(import);
            // A string is lent to the host, and a handle is given to it.
            let own_type = |crossing| self.rust_type(crossing, crossing == Crossing::String);
            let typed = list(&params, |name, crossing| format!("{name}: {}", own_type(crossing)));
            let result =
                format!(" -> {}", self.rust_type(import.result, false)).replace(" -> ()", "");
            methods += &format!("{}    fn {name}(&mut self{typed}){result};\n", doc(import));

            let raw_params =
                list(&params, |name, crossing| format!("{name}: {}", raw_type(crossing)));
            let raw_params = raw_params.trim_start_matches(", ");
            let raw_result = raw_type(import.result);
            let args = list(&params, |name, crossing| from_raw(name, crossing, "call.dropped", ""));
            let value = match import.result {
                Crossing::String => "call.keep(result)".into(),
                _ => to_raw("result", import.result),
            };
            functions += &format!(
                r#"
#[unsafe(export_name = "{symbol}")]
extern "C" fn import_{index}({raw_params}) -> {raw_result} {{
    let call = unsafe {{ Call::current() }};
    let result = Host::{name}(call.host.as_deref_mut().expect("the vm has a host"){args});
    {value}
}}
"#
            );
        }
        format!(
            "\n/// The library's `extern` functions. A panic in one ends the process.\n\
             pub trait Host {{\n{methods}}}\n{functions}"
        )
    }

    fn rust_type(&self, crossing: Crossing, is_borrowed: bool) -> String {
        match crossing {
            Crossing::Char => "char".into(),
            Crossing::String => if is_borrowed { "&str" } else { "String" }.into(),
            Crossing::Handle { ty, is_nullable } => {
                let handle = format!(
                    "{}Handle<types::{}>",
                    if is_borrowed { "&" } else { "" },
                    self.markers[ty as usize]
                );
                if is_nullable { format!("Option<{handle}>") } else { handle }
            }
            _ => raw_type(crossing).into(),
        }
    }
}

fn raw_type(crossing: Crossing) -> &'static str {
    match crossing {
        Crossing::Unit => "()",
        Crossing::Int => "i64",
        Crossing::Float => "f64",
        Crossing::Bool => "bool",
        Crossing::Char => "u32",
        Crossing::String => "RawStr",
        Crossing::Handle { .. } => "u64",
    }
}

fn to_raw(value: &str, crossing: Crossing) -> String {
    match crossing {
        Crossing::Char => format!("u32::from({value})"),
        Crossing::String => format!("RawStr::new({value})"),
        Crossing::Handle { is_nullable: true, .. } => {
            format!("{value}.as_ref().map_or(0, |it| it.raw())")
        }
        Crossing::Handle { .. } => format!("{value}.raw()"),
        _ => value.into(),
    }
}

/// `copy` is what to do with a string, which is only lent.
fn from_raw(raw: &str, crossing: Crossing, dropped: &str, copy: &str) -> String {
    match crossing {
        Crossing::Char => format!("char::from_u32({raw}).unwrap_or_default()"),
        Crossing::String => format!("unsafe {{ {raw}.as_str() }}{copy}"),
        Crossing::Handle { is_nullable: true, .. } => {
            format!("({raw} != 0).then(|| Handle::new({raw}, &{dropped}))")
        }
        Crossing::Handle { .. } => format!("Handle::new({raw}, &{dropped})"),
        _ => raw.into(),
    }
}

fn params(foreign: &Foreign) -> Vec<(String, Crossing)> {
    let mut names = Names::beside(&["vm", "result", "export", "call"]);
    let passed = foreign.params.iter().filter(|(_, crossing)| *crossing != Crossing::Unit);
    passed.map(|(name, crossing)| (names.value(name), *crossing)).collect()
}

/// Each item comes after a comma.
fn list(params: &[(String, Crossing)], item: impl Fn(&str, Crossing) -> String) -> String {
    String::from_iter(params.iter().map(|(name, crossing)| format!(", {}", item(name, *crossing))))
}

fn doc(foreign: &Foreign) -> String {
    // Rust would run an indented or fenced block as a test.
    let doc = foreign.doc.iter().flat_map(|doc| doc.lines().chain([""]));
    let lines = doc.map(|line| {
        line.trim_start().trim_start_matches("```").trim_start_matches("~~~").to_owned()
    });
    let lines = lines.chain([format!("`{}`", foreign.declaration)]);
    String::from_iter(lines.map(|line| format!("    #[doc = {line:?}]\n")))
}
