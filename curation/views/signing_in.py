"""For someone who cannot sign in: asking for a link, and setting a password through one."""

from typing import Any

from axes.utils import reset as lift_lockout
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse, reverse_lazy
from django.views.csrf import csrf_failure

from curation.forms.accounts import ForgottenForm, SetPasswordForm

BY_PASSWORD = "django.contrib.auth.backends.ModelBackend"


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answer a form whose CSRF token is out of date, as all are once their user signs in again.

    When a session ends, each open tab shows the sign-in form. After the first, they just go on.
    """
    if request.path == reverse("sign-in") and request.user.is_authenticated:
        return redirect(auth.LoginView(request=request).get_success_url())
    return csrf_failure(request, reason)


class Forgotten(auth.PasswordResetView):
    form_class = ForgottenForm
    template_name = "account/forgotten.html"
    subject_template_name = "account/reset_subject.txt"
    email_template_name = "account/reset_mail.txt"
    success_url = reverse_lazy("sign-in")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(sends_mail=settings.SENDS_MAIL, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        if not settings.SENDS_MAIL:
            return self.form_invalid(form)
        messages.success(self.request, "If an account has that address, a link is on its way.")
        return super().form_valid(form)


class SetPassword(auth.PasswordResetConfirmView):
    form_class = SetPasswordForm
    template_name = "account/set_password.html"
    post_reset_login = True
    post_reset_login_backend = BY_PASSWORD
    success_url = reverse_lazy("home")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def form_valid(self, form: Any) -> HttpResponse:
        lift_lockout(username=form.user.username)
        messages.success(self.request, "Your password is set.")
        return super().form_valid(form)
