' Stores a new request, or its owner's changes. A request that goes back keeps its text.
Option Explicit

Const POSTED = 5

Function MSCSExecute(config, form, context, flags)
  Dim stored
  If IsNull(form.request_id) Then
    form.request_id = Run("INSERT INTO jobs.requests (title, department, description, email) VALUES (?, ?, ?, ?) " & _
      "RETURNING request_id", Array(form.title, form.department, form.description, form.email))(0)
  ElseIf form.action = "forward" Then
    Run "UPDATE jobs.requests SET title = ?, department = ?, description = ? WHERE request_id = ?", _
      Array(form.title, form.department, form.description, form.request_id)
  End If
  If form.[_to_step] = POSTED Then
    Run "UPDATE jobs.requests SET layout = ?, place = ? WHERE request_id = ?", _
      Array(form.layout, form.place, form.request_id)
  End If

  Set stored = Run("SELECT title, email FROM jobs.requests WHERE request_id = ?", Array(form.request_id))
  form.title = stored("title")
  form.email = stored("email")
  MSCSExecute = 1
End Function

Function Run(sql, values)
  With CreateObject("ADODB.Command")
    .CommandText = sql
    Set Run = .Execute(, values)
  End With
End Function
