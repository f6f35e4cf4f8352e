//! The functions that look into a protocol, such as `get_protocol_members`.

use ruff_python_ast as ast;

use crate::checker::bind::{KnownClass, KnownFunction};
use crate::checker::db::Db;
use crate::checker::infer::Infer;
use crate::checker::registry::Rule;
use crate::checker::relate::{self, ProtocolMember, Requirement};
use crate::checker::types::{Kind, Type};

/// The result of a valid call of `known`, whose first argument has the type `argument`.
pub(crate) fn introspect_protocol(
    infer: &mut Infer,
    known: KnownFunction,
    call: &ast::ExprCall,
    argument: Type,
) -> Option<Type> {
    use KnownFunction::{GetProtocolMembers, IsProtocol, RevealProtocolInterface};
    let db = infer.db;
    let (class, is_subscripted) = match db.kind(argument) {
        Kind::Class(class) => (*class, false),
        Kind::GenericAlias(instance) => (db.class_of(*instance)?, true),
        _ => return None,
    };
    match known {
        IsProtocol => return Some(Type::of_bool(db.is_protocol(class) && !is_subscripted)),
        GetProtocolMembers | RevealProtocolInterface if db.is_protocol(class) => {}
        GetProtocolMembers | RevealProtocolInterface => {
            let name = db.class_name(class);
            infer.report(Rule::InvalidArgumentType, call, format_args!("`{name}` is not a protocol class"));
            return None;
        }
        _ => return None,
    }
    let members = relate::protocol_members(db, class);
    let mut members: Vec<_> = members.iter().collect();
    members.sort_by_key(|member| &member.name);
    if known == GetProtocolMembers {
        let names = db.union(members.iter().map(|member| db.str_literal(&member.name)));
        return (!is_subscripted).then(|| db.known_generic(KnownClass::FrozenSet, &[names]));
    }
    let protocol = db.instance_of_class_object(argument)?;
    let shown: Vec<_> =
        members.iter().map(|member| format!("\"{}\": {}", member.name, describe(db, protocol, member))).collect();
    infer.report(Rule::RevealedType, call.arguments.inner_range(), format_args!("{{{}}}", shown.join(", ")));
    None
}

fn describe(db: &Db, protocol: Type, member: &ProtocolMember) -> String {
    let read = db.show(relate::promised_read(db, protocol, member, protocol));
    match relate::promised_on_class(db, protocol, member, protocol) {
        Some(method) if member.requirement == Requirement::Method => format!("MethodMember(`{}`)", db.show(method)),
        Some(_) => format!("AttributeMember(`{read}`; ClassVar)"),
        None if !member.is_def => format!("AttributeMember(`{read}`)"),
        None => match relate::promised_write(db, protocol, member, protocol) {
            Some(write) => format!("PropertyMember {{ read: `{read}`, write: `{}` }}", db.show(write)),
            None => format!("PropertyMember {{ read: `{read}` }}"),
        },
    }
}
