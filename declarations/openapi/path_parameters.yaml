# The type of the parameter that ends each of these paths, here and in the paths below it.
# Most paths need no entry: an {id} has the type of the field `id` in the reply to GET. Any other is a string.

/api/core/items/{id}/mappedCollections/{collection}: uuid
/api/eperson/groups/{id}/epersons/{member}: uuid
/api/eperson/groups/{id}/subgroups/{member}: uuid
/api/system/processes/{id}: integer
/api/system/systemwidealerts/{id}: integer
/api/transfer/contents/{id}: uuid
/api/transfer/pieces/{id}: uuid
/api/transfer/records/{id}: uuid
/signposting/linksets/{id}: uuid
/web/items/{id}: uuid
