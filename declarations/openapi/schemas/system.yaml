# The API's root, settings, health, jobs and scripts.

Root:
  about: Where clients start.
  fields:
    type: enum(root)
    dspaceName: string
    dspaceUI: string
    dspaceServer: string
    dspaceVersion: string -- The release of DSpace whose contract is spoken.
    carrelVersion: string
    _links: map(Link) -- Every link of DSpace's root. Those of features that Carrel lacks answer 404.

Property:
  about: A public setting, under DSpace's name for it.
  fields:
    type: enum(property)
    name: string
    values: list(string)
  links: self

SystemWideAlert:
  about: The notice that is shown on every page.
  fields:
    type: enum(systemwidealert)
    alertId: integer
    message: string
    allowSessions: enum(all, current, admin) -- For the UI to show. It keeps nobody out.
    countdownTo: string | null
    active: boolean
  links: self

ActuatorIndex:
  about: The links of monitoring.
  links: self health

Health:
  about: Whether the server works, and what needs attention.
  fields:
    status: enum(UP, UP_WITH_ISSUES)
    issue?: string
    components?:
      configuration: HealthOfPart
      db: HealthOfPart
      files: HealthOfPart
      jobs: HealthOfPart
      replicas: HealthOfPart

HealthOfPart:
  about: The health of one part of the server, which only site administrators see.
  fields:
    status: enum(UP, UP_WITH_ISSUES)
    details?:
      issue: string

Down:
  about: The database does not answer.
  fields:
    status: enum(DOWN)

ServerInfo:
  about: The server's version and addresses.
  fields:
    app:
      name: string
      version: string
      url: string
      ui:
        url: string

Jobs:
  about: The jobs that wait.
  fields:
    type: enum(jobs)
    kinds: list(JobCounts)
  links: self

JobCounts:
  about: The jobs of one kind.
  fields:
    kind: string
    waiting: integer
    failing: integer
    givenUp: integer
    lastError: string | null

JobSteps:
  about: How many steps of jobs were taken, and how many of those failed.
  fields:
    steps: integer
    failures: integer

Script:
  about: A task that a site administrator can start.
  fields:
    type: enum(script)
    id: string
    name: string
    description: string
    parameters: list(ScriptOption)
  links: self

ScriptOption:
  about: An option that a script accepts.
  fields:
    name: string
    nameLong: string
    type: enum(boolean, String, InputStream)
    description: string
    mandatory: boolean

Process:
  about: One run of a script.
  fields:
    type: enum(process)
    processId: integer
    scriptName: string
    parameters: list(ProcessParameter)
    userId: uuid | null
    processStatus: enum(SCHEDULED, RUNNING, COMPLETED, FAILED)
    creationTime: time
    startTime: time | null
    endTime: time | null
  links: self script
  embeds:
    files: page(files, Bitstream)
    filetypes: ProcessFileTypes
    output: Bitstream | null

ProcessParameter:
  about: An option that a script was started with.
  fields:
    name: string
    value: string | null

ProcessFileTypes:
  about: The types of the files that a process has.
  fields:
    type: enum(filetypes)
    id: string
    values: list(string)
  links: self
