//! The runs of scripts, and their files.

use api::{
    Context, Reply, follow,
    hal::{Link, Linked, Represent, Resource, Wanted},
};
use model::{Error, Kind, Result, ids::ObjectId, paging::Page};
use store::{
    objects::links::{self, Target},
    operations::processes::{self, Attachment, Filter, OUTPUT, Process, Status},
};

pub struct Shown(pub Process);

impl Represent for Shown {
    fn resources(cx: &Context, processes: &[Self]) -> Result<Vec<Resource>> {
        let resource = |Self(process): &Self| {
            Resource::of_type("process", cx.url(format_args!("system/processes/{}", process.id)))
                .field("processId", process.id)
                .field("scriptName", process.invocation.script)
                .field("parameters", &process.invocation.parameters)
                .field("userId", &process.person_uuid)
                .field("processStatus", process.status)
                .field("creationTime", &process.created_at)
                .field("startTime", &process.started_at)
                .field("endTime", &process.ended_at)
                .link("script", &cx.url(format_args!("system/scripts/{}", process.invocation.script)))
        };
        Ok(processes.iter().map(resource).collect())
    }

    fn links(&self) -> &'static [Link<Self>] {
        &[
            Link { name: "files", follow: files },
            Link { name: "filetypes", follow: file_types },
            Link { name: "output", follow: outputs },
        ]
    }
}

/// The files of each process.
fn files_of(cx: &Context, all: &[Shown]) -> Result<Vec<Vec<Attachment>>> {
    let ids: Vec<_> = all.iter().map(|Shown(process)| process.id).collect();
    let mut found = processes::files(&cx.db, &ids)?;
    Ok(ids.iter().map(|id| found.remove(id).unwrap_or_default()).collect())
}

fn of_type(files: &[Attachment], wanted: &str) -> Option<ObjectId> {
    files.iter().find(|file| file.file_type == wanted).map(|file| file.id)
}

fn files(cx: &Context, all: &[Shown], wanted: &Wanted) -> Result<Vec<Linked>> {
    let pages: Vec<_> = files_of(cx, all)?.into_iter().map(|files| wanted.page.cut(files)).collect();
    let named = pages.iter().flat_map(|page| &page.entries).map(|file| Some((Kind::Bitstream, file.id)));
    let mut rendered = follow::objects(cx, named, wanted)?.into_iter();
    let json = |linked| if let Linked::One(json) = linked { Some(json) } else { None };
    let linked = |page: &Page<_>| {
        Linked::Many(Page {
            entries: rendered.by_ref().take(page.entries.len()).filter_map(json).collect(),
            total: page.total,
        })
    };
    Ok(pages.iter().map(linked).collect())
}

fn file_types(cx: &Context, all: &[Shown], _: &Wanted) -> Result<Vec<Linked>> {
    let linked = |(Shown(Process { id, .. }), files): (&Shown, Vec<Attachment>)| {
        let resource = Resource::of_type("filetypes", cx.url(format_args!("system/processes/{id}/filetypes")));
        let types: std::collections::BTreeSet<_> = files.into_iter().map(|file| file.file_type).collect();
        Linked::One(resource.field("id", format!("filetypes-{id}")).field("values", types).into_json())
    };
    Ok(all.iter().zip(files_of(cx, all)?).map(linked).collect())
}

fn outputs(cx: &Context, all: &[Shown], wanted: &Wanted) -> Result<Vec<Linked>> {
    follow::objects(cx, files_of(cx, all)?.iter().map(|files| Some((Kind::Bitstream, of_type(files, OUTPUT)?))), wanted)
}

pub fn load(cx: &Context) -> Result<Shown> {
    processes::load(&cx.db, cx.actor.require_site_admin()?, cx.number()?).map(Shown)
}

pub fn file_of_type(cx: &Context) -> Result<Reply> {
    let files = files_of(cx, &[load(cx)?])?.concat();
    let wanted = cx.path_parameter("type");
    let found =
        links::one_each(&cx.db, &cx.actor, &links::itself(Kind::Bitstream), of_type(&files, wanted).as_slice())?;
    match found.into_values().next() {
        Some(Target::Visible(file)) => cx.one(*file),
        _ => Err(Error::not_found("file of the type", wanted)),
    }
}

pub fn delete(cx: &Context) -> Result<Reply> {
    let admin = cx.actor.require_site_admin()?;
    cx.db.write(|tx| processes::delete(tx, admin, &load(cx)?.0))?;
    Ok(Reply::no_content())
}

fn list_matching(cx: &Context, filter: &Filter) -> Result<Reply> {
    cx.list("processes", |page| {
        let Page { entries, total } = processes::page(&cx.db, &cx.actor, filter, page)?;
        Ok(Page { entries: entries.into_iter().map(Shown).collect(), total })
    })
}

pub fn list(cx: &Context) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    list_matching(cx, &Filter::default())
}

pub fn own(cx: &Context) -> Result<Reply> {
    list_matching(cx, &Filter { person_id: Some(cx.actor.require_login()?), ..Filter::default() })
}

pub fn by_property(cx: &Context) -> Result<Reply> {
    cx.actor.require_site_admin()?;
    let status =
        |name| Status::from_name(name).ok_or_else(|| Error::bad_request(format!("There is no processStatus {name}")));
    let person = cx.parameter("userId").map(|uuid| cx.referent(uuid, Kind::Person).map_err(Error::into_bad_request));
    let person_id = person.transpose()?;
    list_matching(
        cx,
        &Filter {
            person_id,
            script: cx.parameter("scriptName"),
            status: cx.parameter("processStatus").map(status).transpose()?,
        },
    )
}
