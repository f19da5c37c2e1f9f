' Hands the request to its next owner, under a new key. A posted request has no owner, and so no key.
Option Explicit

Const POSTED = 5

Function MSCSExecute(config, form, context, flags)
  Dim key
  If form.[_to_step] = POSTED Then key = Null Else key = context.NextKey
  context.Query "PUT INTO jobs.workflow VALUES (?, ?, ?)", Array(form.request_id, form.[_to_step], key)
  MSCSExecute = 1
End Function
