//! Usage statistics: the events that a UI reports, and the reports that it shows.

mod events;
mod reports;

use api::Route;

const ROUTES: &[Route] = &[
    Route::get("/api/statistics", events::index).about("Get the links of statistics").gives("StatisticsIndex"),
    Route::post("/api/statistics/viewevents", events::count_view)
        .about("Count a view")
        .body("View")
        .creates("ViewEvent"),
    Route::post("/api/statistics/searchevents", events::count_search)
        .about("Count a search")
        .body("Searched")
        .creates("SearchEvent"),
    Route::unsupported("/api/statistics/usagereports"),
    Route::get("/api/statistics/usagereports/search/object", reports::of_object)
        .about("List an object's usage reports")
        .requires(&["uri"])
        .gives_page("usagereports", "UsageReport"),
    Route::get("/api/statistics/usagereports/{id}", reports::read).about("Read a usage report").gives("UsageReport"),
];

api::family!(ROUTES);
