' Finds the request's step and the next one, and adds what is wrong with the form to the context's FormErrors.
Option Explicit

Const FIRST_STEP = 1, LAST_STEP = 4
Dim problems, messages

Function MSCSExecute(config, form, context, flags)
  Dim current
  Set problems = context.FormErrors
  Set messages = context.MessageManager

  If IsNull(form.request_id) Then current = FIRST_STEP Else current = LockedStep(form)
  If IsNull(current) Then
    Require False, "job_key"
  Else
    form.[_from_step] = current
    Select Case form.action
      Case "forward"
        form.[_to_step] = current + 1
        CheckDetails form, current
      Case "back"
        form.[_to_step] = current - 1
        Require current > FIRST_STEP, "job_action"
        Require Trim(form.note & "") <> "", "job_note"
      Case Else
        Require False, "job_action"
    End Select
    Require Len(form.note & "") <= 1000, "job_long_note"
  End If

  If problems.Count = 0 Then MSCSExecute = 1 Else MSCSExecute = 3
End Function

' Null unless the form has the key of the request's present owner. The lock makes a second click wait, and then fail.
Function LockedStep(form)
  Dim command, found
  Set command = CreateObject("ADODB.Command")
  command.CommandText = "SELECT step FROM jobs.workflow WHERE request_id = ? AND access_key = ? FOR UPDATE"
  Set found = command.Execute(, Array(form.request_id, form.access_key))
  If found.EOF Then LockedStep = Null Else LockedStep = found("step")
End Function

Sub CheckDetails(form, current)
  Dim address
  Require HasText(form.title, 100), "job_title"
  Require HasText(form.department, 100), "job_department"
  Require HasText(form.description, 4000), "job_description"
  If IsNull(form.request_id) Then
    Set address = New RegExp
    address.Pattern = "^[\w.+'-]+@[\w-]+(\.[\w-]+)+$"
    Require HasText(form.email, 254) And address.Test(form.email & ""), "job_email"
  ElseIf current = LAST_STEP Then
    Require (form.layout = "full" Or form.layout = "brief") _
      And (form.place = "web" Or form.place = "intranet" Or form.place = "both"), "job_posting"
  End If
End Sub

Function HasText(ByVal text, most)
  text = Trim(text & "")
  HasText = text <> "" And Len(text) <= most
End Function

' A condition that is Null does not hold.
Sub Require(condition, message)
  If condition Then Exit Sub
  problems.Add messages.GetMessage(message)
End Sub
