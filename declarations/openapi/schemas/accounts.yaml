# People, groups and logins.

EPerson:
  about: A person's account.
  extends: Object
  fields:
    type: enum(eperson)
    email: string
    netid: string | null
    canLogIn: boolean
    requireCertificate: boolean
    selfRegistered: boolean
    lastActive: time | null
  embeds:
    groups: page(groups, Group)

Group:
  about: People and other groups, to whom policies can give rights.
  extends: Object
  fields:
    type: enum(group)
    permanent: boolean -- True for Anonymous and Administrator, which cannot be deleted.
  embeds:
    epersons: page(epersons, EPerson)
    object: Container | null
    subgroups: page(subgroups, Group)

Registration:
  about: A request for an account or for a new password.
  fields:
    type: enum(registration)
    id: integer
    email: string
    registrationType: enum(REGISTER, FORGOT)
    netId: null
    user: uuid | null -- The person who has this address already.
  links: self

LoginIndex:
  about: The links for logging in and out.
  fields:
    type: enum(authn)
    id: null
  links: self login logout status

LoginStatus:
  about: Whether the request has a login, and whose.
  fields:
    type: enum(status)
    id: null
    okay: boolean
    authenticated: boolean
    authenticationMethod: enum(password) | null
  links: self specialGroups
  embeds:
    eperson: EPerson

ShortLivedToken:
  about: A token to put in a download's URL, as the parameter authentication-token.
  fields:
    type: enum(shortlivedtoken)
    token: string
  links: self

ApiToken:
  about: A token with which a program acts as a person.
  fields:
    type: enum(apitoken)
    id: integer
    name: string
    readOnly: boolean
    created: time
    expires: time
    lastUsed: date | null
  links: self eperson

NewApiToken:
  about: An API token with its secret, which is shown only once.
  extends: ApiToken
  fields:
    token: string
