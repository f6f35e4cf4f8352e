//! The functions that look into a protocol, such as `get_protocol_members`.

use super::{ProtocolMember, Requirement};
use crate::checker::prelude::*;

impl Infer<'_> {
    /// The result of a valid call of `known`, whose first argument has the type `argument`.
    pub(crate) fn introspect_protocol(
        &mut self,
        known: KnownFunction,
        call: &ast::ExprCall,
        argument: Type,
    ) -> Option<Type> {
        use KnownFunction::{GetProtocolMembers, IsProtocol, RevealProtocolInterface};
        let db = self.db;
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
                self.report(Rule::InvalidArgumentType, call, format_args!("`{name}` is not a protocol class"));
                return None;
            }
            _ => return None,
        }
        let members = db.protocol_members(class);
        let mut members: Vec<_> = members.iter().collect();
        members.sort_by_key(|member| &member.name);
        if known == GetProtocolMembers {
            let names = db.union(members.iter().map(|member| db.str_literal(&member.name)));
            return (!is_subscripted).then(|| db.known_generic(KnownClass::FrozenSet, &[names]));
        }
        let protocol = db.instance_of_class_object(argument)?;
        let shown: Vec<_> =
            members.iter().map(|member| format!("\"{}\": {}", member.name, describe(db, protocol, member))).collect();
        self.report(Rule::RevealedType, call.arguments.inner_range(), format_args!("{{{}}}", shown.join(", ")));
        None
    }
}

fn describe(db: &Db, protocol: Type, member: &ProtocolMember) -> String {
    let read = db.show(db.promised_read(protocol, member, protocol));
    match db.promised_on_class(protocol, member, protocol) {
        Some(method) if member.requirement == Requirement::Method => format!("MethodMember(`{}`)", db.show(method)),
        Some(_) => format!("AttributeMember(`{read}`; ClassVar)"),
        None if !member.is_def => format!("AttributeMember(`{read}`)"),
        None => match db.promised_write(protocol, member, protocol) {
            Some(write) => format!("PropertyMember {{ read: `{read}`, write: `{}` }}", db.show(write)),
            None => format!("PropertyMember {{ read: `{read}` }}"),
        },
    }
}
