' Mails the next owner a link with the key. The mail leaves only if the whole pipeline commits.
Option Explicit

Const POSTED = 5

Function MSCSExecute(config, form, context, flags)
  Dim mail, sender
  sender = context.MessageManager.GetMessage("step_" & form.[_from_step])
  Set mail = CreateObject("CDONTS.NewMail")
  mail.From = context.Sender
  mail.To = context.Desks(form.[_to_step])
  If IsNull(mail.To) Then mail.To = form.email

  If form.[_to_step] = POSTED Then
    mail.Subject = "Posted: " & form.title
    mail.Body = "Request " & form.request_id & " has been posted." & vbCrLf & vbCrLf & context.BaseUrl & "/postings"
  Else
    If form.action = "back" Then mail.Subject = "Sent back: " & form.title Else mail.Subject = "To review: " & form.title
    mail.Body = "Request " & form.request_id & " has come to you from " & sender & "." & vbCrLf & vbCrLf
    If form.note <> "" Then mail.Body = mail.Body & "Note: " & form.note & vbCrLf & vbCrLf
    mail.Body = mail.Body & context.BaseUrl & "/requests/" & form.request_id & "/review?key=" & context.NextKey
  End If
  mail.Send
  MSCSExecute = 1
End Function
