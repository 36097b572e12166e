//! Logging in and out, and API tokens.

mod api_tokens;
mod login;
mod status;

use api::Route;

use crate::login::full_session;

const ROUTES: &[Route] = &[
    Route::get("/api/authn", status::index).about("Get the links for logging in").gives("LoginIndex"),
    Route::post("/api/authn/login", login::log_in)
        .about("Log in, or renew a login")
        .body("Login")
        .responds("Login")
        .slow(),
    Route::post("/api/authn/logout", login::log_out).about("End all of your logins").gives_nothing(),
    Route::get("/api/authn/status", status::read).about("Say who is logged in").gives("LoginStatus"),
    Route::get("/api/authn/status/specialGroups", status::special_groups)
        .about("List the groups that come with your way of logging in")
        .gives_page("specialGroups", "Group"),
    Route::get("/api/authn/status/eperson", |cx| cx.one_or_none(status::logged_in_person(cx)?))
        .about("Read the account of whoever is logged in")
        .gives_or_nothing("EPerson"),
    Route::post("/api/authn/shortlivedtokens", login::short_lived_token)
        .about("Get a token for one download")
        .gives("ShortLivedToken")
        .only_reading(),
    Route::get("/api/authn/tokens", api_tokens::list)
        .about("List your API tokens, or a person's")
        .takes(&["eperson"])
        .gives_page("tokens", "ApiToken"),
    Route::post("/api/authn/tokens", api_tokens::create)
        .about("Make an API token. Only this reply has its secret")
        .body("Token")
        .creates("NewApiToken"),
    Route::get("/api/authn/tokens/{id}", api_tokens::read).about("Read an API token").gives("ApiToken"),
    Route::delete("/api/authn/tokens/{id}", api_tokens::revoke).about("Revoke an API token").gives_nothing(),
];

api::family!(ROUTES);
